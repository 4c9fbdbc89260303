export default async function signIn(app) {
  app.addHook('preHandler', async (request) => {
    request.user = { name: 'Ada' }
  })
}
