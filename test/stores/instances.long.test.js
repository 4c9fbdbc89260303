// Two processes with separate folders, behind a round-robin proxy, on PostgreSQL.
import t from 'tap'
import { press, useBrowser } from '../support/browser.js'
import { Page } from '../support/page.js'
import { file, submit, until } from '../uploads/support.js'
import { postgresPool } from './clients.js'
import { startInstance, startProxy } from './cluster.js'
import { needs, startPostgres } from './servers.js'

const openPage = await useBrowser(t)

t.test('two instances on PostgreSQL', needs('postgres'), async (t) => {
  const postgres = await startPostgres(t)
  const pool = postgresPool(postgres.port)
  t.teardown(() => pool.end())
  await pool.query('CREATE TABLE orders (id serial, name text, photo text)')
  const ordersOf = async (name) => (await pool.query('SELECT * FROM orders WHERE name LIKE $1', [name])).rows
  const instances = await Promise.all([1, 2].map(() => startInstance(t, 'postgres', postgres.port)))
  const proxy = await startProxy(t, instances)
  /** Gives the process whose handler has saved this name. */
  const saving = (name) =>
    new Promise((resolve) => {
      for (const { child } of instances) child.on('message', ({ saved }) => saved === name && resolve(child))
    })

  await t.test('a form in steps with a file gets from blank to the handler', async (t) => {
    const page = await openPage(t, proxy, '/steps')
    await page.setInputFiles('[name=photo]', { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('A face') })
    await press(page, 'Continue')
    await page.fill('[name=name]', 'Ada')
    await press(page, 'Continue')
    await press(page, 'Submit')
    t.match(await ordersOf('Ada'), [{ photo: 'A face' }])
    t.ok(instances.every(({ served }) => served >= 2))
  })

  await t.test('of 1,000 posts, each sent twice at once, every one runs once', async (t) => {
    const waiting = Array.from({ length: 1_000 }, (_, index) => `Twice ${index}`)
    const answers = new Map()
    async function work() {
      for (let name = waiting.pop(); name; name = waiting.pop()) {
        const page = await Page.open(proxy)
        answers.set(name, await Promise.all([page.submit({ name }), page.submit({ name })]))
      }
    }
    await Promise.all(Array.from({ length: 10 }, work))
    const orders = await ordersOf('Twice %')
    t.same([orders.length, new Set(orders.map(({ name }) => name)).size], [1_000, 1_000])
    const isMisled = ({ id, name }) => answers.get(name).some(({ headers }) => headers.location !== `/orders/${id}`)
    t.same(orders.filter(isMisled), [])
  })

  await t.test('a repeat waits for a slow handler, and is told when it has to stop waiting', async (t) => {
    const page = await Page.open(proxy)
    const first = submit(page, { name: 'Slow', photo: file('a') }, { headers: { 'x-delay': '24000' } })
    await saving('Slow')
    const held = await submit(page, { name: 'Slow', photo: file('a') })
    t.match([held.status, held.value('name'), held.summary], [409, 'Slow', [/still being sent/]])
    const { location } = (await submit(held)).headers
    t.same([location, (await ordersOf('Slow')).length], [(await first).headers.location, 1])
  })

  await t.test('the store stops while a file is being kept', async (t) => {
    const page = await Page.open(proxy, '/steps')
    // With the table locked, the write is sure to be under way.
    const locker = (await pool.connect()).on('error', () => {})
    await locker.query('BEGIN; LOCK form_store IN SHARE MODE')
    const named = await Page.open(proxy)
    const posting = submit(named, { name: 'Unlucky', photo: file('a', 'x'.repeat(3_000_000)), '~action': 'refresh:' })
    await until(async () => (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount > 0)
    await postgres.stop()
    locker.release(true)
    const lost = await posting
    t.match([lost.value('name'), lost.error('photo')], ['Unlucky', /could not be kept/])
    const step = await submit(page, { photo: file('a') }, { url: '/steps' })
    t.match([step.value('~step'), step.error('photo')], ['photo', /could not be kept/])
    const held = await submit(lost, { photo: file('a') })
    t.match([held.status, held.value('name'), held.summary], [409, 'Unlucky', [/could not be sent just now/, /kept/]])
    await postgres.start()
    t.same(await ordersOf('Unlucky'), [])
    t.equal((await submit(held, { photo: file('a') })).status, 303)
    t.match(await ordersOf('Unlucky'), [{ photo: 'content of a' }])
  })

  await t.test('an instance is killed in mid-handler', async (t) => {
    const page = await Page.open(proxy)
    const answers = { name: 'Crash', photo: file('a') }
    const first = submit(page, answers, { headers: { 'x-delay': '60000' } })
    const child = await saving('Crash')
    child.kill('SIGKILL')
    t.equal((await first).status, 502)
    const held = await submit(page, answers)
    t.match([held.status, held.value('name'), held.summary], [409, 'Crash', [/not known whether it was saved/]])
    t.match(held.html, /Already uploaded/)
    t.equal((await ordersOf('Crash')).length, 1)
    t.equal((await submit(held)).status, 303, 'the user may decide to send it again')
  })
})
