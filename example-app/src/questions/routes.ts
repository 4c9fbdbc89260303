// The chair edits the extra questions, and the sign-up asks them from its next request on.
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { Database } from '../database.js'
import { optionsIn, questionList } from './schemas.js'

const PAGE = '/organisers/questions'

export const questionRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  app.get(PAGE, async (_request, reply) => reply.view('organisers/questions', { form: await reply.form() }))

  app.post(
    PAGE,
    {
      schema: { body: questionList },
      form: {
        view: 'organisers/questions',
        initial: () => ({ questions: database.questions() }),
        access: (request) => (request.role === 'chair' ? {} : { questions: 'readOnly' }),
        checks: {
          'questions.*': (_request, { value: { kind, options } }) =>
            kind === 'choice' && optionsIn(options).length < 2 ? 'Give a choice at least two options' : undefined,
        },
        conflicts: 'merge',
        once: true,
      },
      preValidation: app.csrfProtection,
    },
    (request, reply) => {
      database.saveQuestions(request.body.questions)
      return reply.redirect('/?done=questions', 303)
    },
  )
}
