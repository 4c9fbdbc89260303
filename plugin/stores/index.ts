// `fastify-schema-forms/stores`. Each takes the app's own client, so none brings a dependency.
export type { Store } from '../options/types.js'
export { postgresStore } from './postgres.js'
export { redisStore } from './redis.js'
export { s3Store } from './s3.js'
