// The call for talks: one schema, one route and one handler, over three steps and a review.
import { randomUUID } from 'node:crypto'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Database } from '../database.js'
import { isUpload } from '../photos.js'
import { proposal, proposalParams } from './schemas.js'

type OfOne = FastifyRequest<{ Params: { id: string } }>
/** All that saving needs to know of a whole proposal, or of a draft. */
type Post = Pick<OfOne, 'params' | 'form'> & { body: { slides?: unknown } }

export const talkRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  const { proposals } = database

  async function showForm({ params }: OfOne, reply: FastifyReply) {
    return reply.view('talks/propose', { form: await reply.form(), proposal: proposals.find(params.id) })
  }

  async function save({ body, form, params: { id } }: Post, reply: FastifyReply) {
    const { slides: file, ...answers } = body
    const slides = isUpload(file) ? { filename: file.filename, bytes: await file.toBuffer() } : null
    // An upload's declared type is only the sender's word. This error opens the step that has the field.
    if (slides && slides.bytes.toString('latin1', 0, 5) !== '%PDF-') {
      return reply.rejectForm({ slides: 'This file is not a PDF' })
    }
    const isSent = form.intent === 'send'
    if (!isSent && proposals.find(id)?.isSent) {
      return reply.rejectForm({
        '': 'This proposal has been sent, so it cannot become a draft. Send it again to change it',
      })
    }
    proposals.save(id, answers, form.changed.includes('slides') ? slides : undefined, isSent)
    return reply.redirect(`/talks/${id}`, 303)
  }

  // Each proposal gets a random address before its first step. It is the key to a draft.
  app.get('/talks', (_request, reply) => reply.redirect(`/talks/${randomUUID()}/edit`, 303))

  const ofOne = { schema: { params: proposalParams } }

  app.get('/talks/:id/edit', ofOne, showForm)
  app.post(
    '/talks/:id/edit',
    {
      schema: { params: proposalParams, body: proposal },
      form: {
        name: 'proposal',
        view: showForm,
        initial: (request) => proposals.find(request.params.id)?.answers,
        steps: [
          { name: 'you', title: 'About you', fields: ['name', 'email', 'needsTravel'] },
          { name: 'session', title: 'Your session', fields: ['title', 'summary', 'format', 'slides'] },
          { name: 'travel', title: 'Your journey', fields: ['city', 'cost'] },
        ],
        review: true,
        once: true,
        intents: {
          send: { label: 'Send proposal' },
          draft: { label: 'Save as draft', validate: 'partial', handler: save },
        },
      },
      preValidation: app.csrfProtection,
    },
    save,
  )

  app.get('/talks/:id', ofOne, async (request, reply) => {
    const saved = proposals.find(request.params.id)
    if (!saved) return reply.callNotFound()
    return reply.view('talks/saved', { form: await reply.form('proposal'), proposal: saved })
  })

  app.get('/talks/:id/slides', ofOne, (request, reply) => {
    const slides = proposals.slidesOf(request.params.id)
    if (!slides) return reply.callNotFound()
    reply.headers({ 'content-disposition': 'attachment; filename="slides.pdf"', 'cache-control': 'no-cache' })
    return reply.type('application/pdf').send(Buffer.from(slides))
  })
}
