// A back office for sponsors: who may change what, several buttons, a large table, and two editors at once.
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { RouteFormOptions } from 'fastify-schema-forms'
import type { Database } from '../database.js'
import { withNotice } from '../links.js'
import { inOrder } from '../preferences.js'
import { idParams } from '../schemas.js'
import { organisationLookup } from './lookup.js'
import { LEVELS, type Sponsor, sponsor, sponsorSearch } from './schemas.js'

type OfOne = { Params: { id: number } }
/** A draft may lack any answer, and a new sponsor has no id. */
type Post = FastifyRequest<{ Params: { id?: number }; Body: Partial<Sponsor> }>

const LIST = '/organisers'
const NEW = '/organisers/sponsors/new'

export const organiserRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  const { sponsors } = database

  const find = ({ params: { id } }: Pick<Post, 'params'>) => (id === undefined ? undefined : sponsors.find(id))

  async function mustExist(request: FastifyRequest<OfOne>, reply: FastifyReply) {
    if (!find(request)) return reply.callNotFound()
  }

  // The chair gets a conflict, and may save the sponsor anew. A volunteer's page lacks the fee and the notes.
  async function refuseIfDeleted(request: FastifyRequest<OfOne>, reply: FastifyReply) {
    if (request.role === 'chair' || find(request)) return
    return reply.rejectForm({ '': 'The chair has deleted this sponsor, so your changes cannot be saved' })
  }

  async function showForm(request: Pick<Post, 'params'>, reply: FastifyReply) {
    return reply.view('organisers/edit', {
      form: await reply.form(),
      sponsor: find(request),
      isNew: !request.params.id,
    })
  }

  function save(request: Post, reply: FastifyReply) {
    const { body, form, params } = request
    const isDraft = form.intent === 'draft'
    // Only a page that was opened while this was a draft has the button.
    if (isDraft && find(request)?.isDraft === 0) {
      return reply.rejectForm({
        '': 'Someone has completed this sponsor, so it cannot become a draft. Save it instead',
      })
    }
    // The version is read-only, so it is the stored one. There is none if the sponsor is new, or has been deleted.
    const id = body.version === undefined ? undefined : params.id
    if (id !== undefined && !sponsors.update(id, body, isDraft)) {
      return reply.rejectForm({ '': 'Someone has just saved this sponsor. Submit again' })
    }
    const saved = id ?? sponsors.add(body, isDraft)
    const next = form.intent === 'another' ? NEW : `/organisers/sponsors/${saved}`
    return reply.redirect(withNotice(request, next, 'saved'), 303)
  }

  function remove(request: Pick<Post, 'url' | 'role' | 'params'>, reply: FastifyReply) {
    const { role, params } = request
    // The page has no such button for a volunteer, but that guards nothing.
    if (role !== 'chair') return reply.rejectForm({ '': 'Only the chair may delete a sponsor' })
    if (params.id !== undefined) sponsors.delete(params.id)
    return reply.redirect(withNotice(request, LIST, 'deleted'), 303)
  }

  const form = {
    view: showForm,
    access: (request) => (request.role === 'chair' ? {} : { fee: 'readOnly', notes: 'hidden' }),
    choices: {
      organisation: organisationLookup(database),
      country: (request) => inOrder(sponsors.countries(), request),
      region: {
        dependsOn: ['country'],
        list: (request, { answers }) => inOrder(sponsors.regionsOf(answers.country), request),
      },
    },
    intents: {
      save: { label: 'Save' },
      another: { label: 'Save and add another' },
      draft: { label: 'Save as draft', validate: 'partial', handler: save },
    },
  } satisfies RouteFormOptions<Sponsor, Post>

  app.get(LIST, { schema: { querystring: sponsorSearch }, form: { view: 'organisers/list' } }, (request, reply) =>
    reply.view('organisers/list', { form: request.form, found: sponsors.search(request.query), levels: LEVELS }),
  )

  app.get(NEW, (_request, reply) => showForm({ params: {} }, reply))
  app.post<{ Params: Post['params']; Body: Sponsor }>(
    NEW,
    { schema: { body: sponsor }, form: { ...form, once: true }, preValidation: app.csrfProtection },
    save,
  )

  const ofOne = { schema: { params: idParams }, preHandler: mustExist }

  // The edit form, shown as text: the same labels, and the same `access`.
  app.get('/organisers/sponsors/:id', ofOne, async (request, reply) =>
    reply.view('organisers/sponsor', { form: await reply.form('sponsor'), sponsor: find(request) }),
  )

  app.get('/organisers/sponsors/:id/edit', ofOne, showForm)
  // No 404 here: a post for a sponsor that someone has deleted gets its page back, with what was typed.
  app.post<OfOne & { Body: Sponsor }>(
    '/organisers/sponsors/:id/edit',
    {
      schema: { params: idParams, body: sponsor },
      form: {
        ...form,
        name: 'sponsor',
        initial: find,
        conflicts: 'merge',
        intents: {
          ...form.intents,
          delete: { label: 'Delete', validate: false, confirm: 'Delete this sponsor?', danger: true, handler: remove },
        },
      },
      preValidation: app.csrfProtection,
      preHandler: refuseIfDeleted,
    },
    save,
  )
}
