// The call for talks: one schema, one route and one handler, over three steps and a review.
import { randomUUID } from 'node:crypto'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Database } from '../database.js'
import { withNotice } from '../links.js'
import { isUpload } from '../photos.js'
import { proposal, proposalParams } from './schemas.js'

type OfOne = FastifyRequest<{ Params: { id: string } }>
/** All that saving needs to know of a whole proposal, or of a draft. */
type Post = Pick<OfOne, 'url' | 'params' | 'form'> & { body: { slides?: unknown } }

/** An upload's declared type is only the sender's word, so its first bytes decide. */
async function checkSlides(_request: unknown, { value }: { value: unknown }) {
  if (!isUpload(value)) return undefined
  return (await value.toBuffer()).toString('latin1', 0, 5) === '%PDF-' ? undefined : 'This file is not a PDF'
}

export const talkRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  const { proposals } = database

  async function showForm({ params }: OfOne, reply: FastifyReply) {
    return reply.view('talks/propose', { form: await reply.form(), proposal: proposals.find(params.id) })
  }

  async function save(request: Post, reply: FastifyReply) {
    const { body, form } = request
    const { id } = request.params
    const { slides: file, ...answers } = body
    const slides = isUpload(file) ? { filename: file.filename, bytes: await file.toBuffer() } : null
    const wasSent = proposals.find(id)?.isSent
    const isSent = form.intent === 'send'
    // A page that was opened before the proposal was sent still has the button.
    if (wasSent && !isSent) {
      return reply.rejectForm({
        '': 'This proposal has been sent, so it cannot become a draft. Send it again to change it',
      })
    }
    proposals.save(id, answers, form.changed.includes('slides') ? slides : undefined, isSent)
    return reply.redirect(wasSent ? withNotice(request, `/talks/${id}`, 'changed') : `/talks/${id}`, 303)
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
        checks: { slides: checkSlides },
        conflicts: 'merge',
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
