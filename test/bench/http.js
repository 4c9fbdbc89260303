import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { sendRequests } from './load.js'
import { postOf, RECORDS, withoutMarks } from './subject/form.js'
import { LOCALES } from './subject/site.js'
import { interleave, summarise, takeTurns } from './timing.js'

const headers = (n) => `HTTP/1.1\r\nhost: localhost\r\naccept-language: ${LOCALES[n % LOCALES.length]}\r\n`
const get = (path) => LOCALES.map((_, n) => Buffer.from(`GET ${path} ${headers(n)}\r\n`))
const posts = (rejected, locales = LOCALES) =>
  RECORDS.map((record, n) => {
    const body = postOf(record, rejected, locales[n % locales.length])
    const content = `content-type: application/x-www-form-urlencoded\r\ncontent-length: ${body.length}\r\n`
    return Buffer.from(`POST / ${headers(n)}${content}\r\n${body}`)
  })

const TASKS = {
  get: { title: 'GET', requests: get('/'), status: 200, ours: ['ours', 'own theme'], against: ['plain', 'forms'] },
  rejected: { title: 'Rejected POST', requests: posts(true), status: 422, against: ['forms'] },
  edit: { title: 'Valid POST over a record', requests: posts(false), status: 303, against: ['plain'] },
  valid: { title: 'Valid POST', site: 'stock', requests: posts(false, ['en']), status: 303, against: ['plain'] },
  formless: { title: 'Route with no form', requests: get('/hello'), status: 200, against: ['plain'] },
}

async function start(contender, task, site = 'real') {
  // On a busy machine V8's helper threads compile late and wait on each other, which would count as work.
  const child = fork(new URL('server.js', import.meta.url), [contender, task, site], {
    execArgv: ['--single-threaded'],
  })
  const [answer] = await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [])])
  assert.ok(answer !== undefined, `The server "${contender}" did not start`)
  return { child, answer }
}

/** V8 compiles the same server faster in one process than in the next, so each contender gets several. */
const PROCESSES = Number(process.env.BENCH_PROCESSES ?? 5)
const WARM_UP_REQUESTS = 15_000

async function usageOf({ child }) {
  child.send('usage')
  return (await once(child, 'message'))[0]
}

/** Requests for each second of the server's processor time, which other work on the machine disturbs less. */
async function rateOf(server, requests, status) {
  const before = await usageOf(server)
  await sendRequests(server.answer, requests, status, 200)
  const after = await usageOf(server)
  return ((after.answers - before.answers) * 1e6) / (after.microseconds - before.microseconds)
}

async function assertSamePage(servers) {
  for (const locale of LOCALES) {
    const pageOf = async ({ answer }) =>
      withoutMarks(await (await fetch(`http://127.0.0.1:${answer}`, { headers: { 'accept-language': locale } })).text())
    // Once each, because every request moves a server on to its next record.
    const pages = await Promise.all(servers.map(pageOf))
    for (const page of pages) assert.equal(page, pages[0])
  }
}

async function sampleFreshServers(task, names) {
  const { requests, status, site } = TASKS[task]
  const servers = await Promise.all(names.map((name) => start(name, task, site)))
  if (task === 'get') await assertSamePage(servers.filter((_, index) => names[index] !== 'forms'))
  for (const server of servers) {
    while ((await usageOf(server)).answers < WARM_UP_REQUESTS) await sendRequests(server.answer, requests, status, 500)
  }
  const contenders = servers.map((server, index) => [names[index], () => rateOf(server, requests, status)])
  const rounds = await takeTurns(Object.fromEntries(contenders), 13)
  for (const { child } of servers) child.disconnect()
  return rounds
}

function measureTask(task) {
  const { title, ours = ['ours'], against, site = 'real' } = TASKS[task]
  return async (report) => {
    const rounds = []
    for (let n = 0; n < PROCESSES; n++) rounds.push(...(await sampleFreshServers(task, [...ours, ...against])))
    const { medians, ratio } = summarise(rounds)
    for (const a of ours) {
      for (const b of against) report(`${title}, ${site}: ${a} / ${b}`, [medians[a], medians[b]], 'req/s', ratio(a, b))
    }
  }
}

export const httpMeasures = Object.fromEntries(Object.keys(TASKS).map((task) => [task, measureTask(task)]))

export async function measureStartUp(report) {
  const contender = (name) => async () => (await start(name, 'start-up', 'stock')).answer
  const { medians, ratio } = await interleave({ ours: contender('ours'), plain: contender('plain') }, 7)
  report('Start-up, 200 routes: ours / plain', [medians.ours, medians.plain], 'ms', ratio('ours', 'plain'))
}
