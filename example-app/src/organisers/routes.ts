// A back office for sponsors: who may change what, several buttons, a large table, and two editors at once.
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { RouteFormOptions } from 'fastify-schema-forms'
import type { Database } from '../database.js'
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

  async function showForm(request: Pick<Post, 'params'>, reply: FastifyReply) {
    return reply.view('organisers/edit', { form: await reply.form(), sponsor: find(request) })
  }

  function save(request: Post, reply: FastifyReply) {
    const { body, form, params } = request
    const isDraft = form.intent === 'draft'
    // The version is read-only, so it is the stored one. There is none if the sponsor is new, or has been deleted.
    const id = body.version === undefined ? undefined : params.id
    if (id !== undefined && !sponsors.update(id, body, isDraft)) {
      return reply.rejectForm({ '': 'Someone has just saved this sponsor. Submit again' })
    }
    const saved = id ?? sponsors.add(body, isDraft)
    return reply.redirect(form.intent === 'another' ? NEW : `/organisers/sponsors/${saved}`, 303)
  }

  function remove({ role, params }: Pick<Post, 'role' | 'params'>, reply: FastifyReply) {
    // The page has no such button for a volunteer, but that guards nothing.
    if (role !== 'chair') return reply.rejectForm({ '': 'Only the chair may delete a sponsor' })
    if (params.id !== undefined) sponsors.delete(params.id)
    return reply.redirect(LIST, 303)
  }

  const form = {
    view: showForm,
    access: (request) => (request.role === 'chair' ? {} : { fee: 'readOnly', notes: 'hidden' }),
    choices: {
      organisation: organisationLookup(database),
      country: sponsors.countries,
      region: { dependsOn: ['country'], list: (_request, { answers }) => sponsors.regionsOf(answers.country) },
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
  // No 404 here: a post for a sponsor that someone has deleted is a conflict, which keeps what was typed.
  app.post<OfOne & { Body: Sponsor }>(
    '/organisers/sponsors/:id/edit',
    {
      schema: { params: idParams, body: sponsor },
      form: {
        ...form,
        name: 'sponsor',
        initial: find,
        conflicts: 'merge',
        intents: { ...form.intents, delete: { label: 'Delete', validate: false, handler: remove } },
      },
      preValidation: app.csrfProtection,
    },
    save,
  )
}
