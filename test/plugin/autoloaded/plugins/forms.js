export { default } from 'fastify-schema-forms'
