import { validatorCompiler } from 'fastify-type-provider-zod'
import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { file, makeUploadApp, upload } from '../uploads/support.js'

const served = (view) => ({ templates: { [view]: WHOLE_FORM }, given: { save: (request) => request.body } })

testPage('docs/schemas.md', (t, manual) => {
  /** The blank form whose one property is a sample's constant of that name. */
  async function formOf(t, name) {
    const { [name]: schema } = await manual.run(t, `const ${name} =`)
    return Page.open(await makeFormApp(t, object({ [name]: schema }, [name])))
  }

  t.test('the first form', async (t) => {
    const { app } = await manual.run(t, "'/book'", served('book'))
    const page = await Page.open(app, '/book')
    const saved = await page.submit({ name: 'Ada', ticket: 'Day', age: '36', newsletter: 'true' })
    t.strictSame(JSON.parse(saved.html), { name: 'Ada', ticket: 'Day', age: 36, newsletter: true })
  })

  t.test('rows', async (t) => {
    const page = await (await formOf(t, 'lines')).press('add:lines', { 'lines.0.product': 'Tea' })
    await page.submit({ 'lines.1.product': 'Milk', 'lines.1.quantity': '2' })
    t.strictSame(page.app.received.lines.map(Object.values), [
      ['Tea', 1],
      ['Milk', 2],
    ])
  })

  t.test('a union', async (t) => {
    const page = await formOf(t, 'payment')
    t.same(
      page.all('label, option:not([value=""])').map(({ text }) => text),
      ['Method', 'Card', 'Invoice', 'Number'],
    )
    await (await page.submit({ 'payment~branch': '1' })).submit({ 'payment.company': 'Acme' })
    t.strictSame(page.app.received.payment, { method: 'invoice', company: 'Acme' })
  })

  t.test('a condition', async (t) => {
    const page = await formOf(t, 'ticket')
    t.notOk(page.control('ticket.college'))
    await (await page.submit({ 'ticket.rate': 'Student' })).submit({ 'ticket.college': 'Girton' })
    t.strictSame(page.app.received.ticket, { rate: 'Student', college: 'Girton' })
  })

  t.test('pairs', async (t) => {
    const page = await (await formOf(t, 'labels')).press('add:labels')
    await page.submit({ 'labels.new1~key': 'team', 'labels.new1': 'web' })
    t.strictSame(page.app.received.labels, { team: 'web' })
  })

  t.test('line breaks', async (t) => {
    const app = await makeFormApp(t, object({ note: { type: 'string' } }), { page: manual.template('lineBreaks') })
    t.equal((await (await Page.open(app)).press('multiline:')).control('note').tagName, 'TEXTAREA')
  })

  t.test('describe() gives what the comment says', async (t) => {
    const edit = (code) =>
      code.replace('\ndescribe(', '\nconst actual = describe(').replace('// [', 'const said = [').replaceAll('//', '')
    const { actual, said } = await manual.run(t, 'import { describe }', { edit })
    t.strictSame(actual, said)
  })
})

testPage('docs/schema-libraries.md', (t, manual) => {
  t.test('a Zod route', async (t) => {
    const { app } = await manual.run(t, 'Enter your full name', served('signup'))
    const page = await Page.post(app, { email: 'ada@example.com', name: ' A ' }, { url: '/signup' })
    t.equal(page.error('name'), 'Enter your full name')
    t.strictSame(JSON.parse((await page.submit({ name: ' Ada ' })).html), { email: 'ada@example.com', name: 'Ada' })
  })

  t.test('a Zod file with the type that the handler gets', async (t) => {
    const { body } = await manual.run(t, 'as UploadedFile')
    const app = await makeUploadApp(t, body, {
      fastify: { schemaController: { compilersFactory: { buildValidator: () => validatorCompiler } } },
    })
    t.match((await upload(app, { proof: file('a.png', 'x', 'image/png') })).error('proof'), 'PDF')
    await upload(app, { proof: file('a.pdf', 'x', 'application/pdf') })
    t.same(app.saved, { proof: 'a.pdf: x' })
  })

  t.test('a Valibot route', async (t) => {
    const { app } = await manual.run(t, "'valibot'", served('contact'))
    const page = await Page.post(app, { topic: '' }, { url: '/contact' })
    t.strictSame(page.summary, ['Subject: Say what it is about'])
    t.strictSame(JSON.parse((await page.submit({ topic: ' Tea ' })).html), { topic: 'Tea' })
  })

  t.test('a schema from OpenAPI', async (t) => {
    const { app } = await manual.run(t, "'/order'", served('order'))
    const page = await Page.post(app, { seats: '0', 'billing.city': 'Lyon' }, { url: '/order' })
    t.ok(page.error('seats'))
    t.strictSame(JSON.parse((await page.submit({ seats: '2' })).html), { seats: 2, billing: { city: 'Lyon' } })
  })
})
