import { object } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'
import { fileNamed, formWith, LIVE_EMAIL, openScriptForm, STEPS, text } from './support.js'

/** Playwright waits for a load that a page from the back-forward cache never has, so the page is asked instead. */
export async function traverse(page, by) {
  await page.evaluate((delta) => void setTimeout(() => history.go(delta)), by)
}

async function fillOrder({ action, control, idle }) {
  await action('add:lines').click()
  await control('lines.0.item').fill('tea')
  await control('pay~branch').selectOption('Bank')
  await control('pay.iban').fill('DE1')
  await control('pin').fill('hunter2')
  await control('note').fill('last words')
  await idle()
}

const storedIn = (page) =>
  page.evaluate(() => JSON.stringify([{ ...sessionStorage }, { ...localStorage }, history.state]))

/** Reload, Back and Forward, for a browser that draws a page again on Back. */
export function testHistory(t, open) {
  const inSteps = (t, options) => openScriptForm(t, open, { form: { steps: STEPS, review: true }, ...options })

  t.test('answers and rows return after a reload and on Back, but not in a new visit', async (t) => {
    const user = await openScriptForm(t, open)
    const { page, control, value, ready, idle, done } = user
    const answers = async () => {
      await control('pay.iban').waitFor()
      await idle()
      return Promise.all(['lines.0.item', 'pay.iban', 'note', 'pin'].map(value))
    }
    await fillOrder(user)
    await page.reload()
    t.strictSame(await answers(), ['tea', 'DE1', 'last words', ''])
    t.match(await storedIn(page), 'last words')
    t.notMatch(await storedIn(page), /hunter2|_csrf/)
    await control('note').fill('more words')
    await page.goto('/done')
    await page.getByRole('link').click()
    await ready()
    await idle()
    t.strictSame([await value('note'), await control('lines.0.item').count()], ['', 0])
    await traverse(page, -1)
    await done()
    await traverse(page, -1)
    t.strictSame(await answers(), ['tea', 'DE1', 'more words', ''])
  })

  t.test(
    'plain answers return with no request, and an untouched form shows the present record',
    LONG_ONLY,
    async (t) => {
      const record = { name: 'old' }
      const schema = object({ name: text, colour: { enum: ['red', 'blue'] }, agrees: { type: 'boolean' } })
      const { page, proxy, control, value, ready } = await openScriptForm(t, open, { schema, initial: record })
      record.name = 'new'
      await page.reload()
      await ready()
      t.equal(await value('name'), 'new')
      await control('colour').selectOption('blue')
      await control('agrees').check()
      await page.reload()
      await ready()
      t.strictSame([await value('colour'), await control('agrees').isChecked(), proxy.posts], ['blue', true, []])
    },
  )

  t.test('Back and Forward move between steps with all typing kept, and a reload keeps the step', async (t) => {
    const { page, button, control, value, onStep, focused, submit } = await inSteps(t)
    await control('note').fill('first')
    await control('receipt').setInputFiles(fileNamed('receipt.txt'))
    await button('Continue').click()
    await onStep('order')
    t.equal(await focused(), 'form--step')
    await control('pay.till').fill('7')
    await traverse(page, -1)
    await onStep('you')
    await control('note').fill('first, changed')
    await traverse(page, 1)
    await onStep('order')
    t.equal(await value('pay.till'), '7')
    await button('Continue').click()
    await onStep('where')
    await control('customer~search').fill('Ad')
    await page.getByLabel('Adele').check()
    await page.reload()
    await onStep('where')
    await traverse(page, -2)
    await onStep('you')
    await traverse(page, 2)
    await onStep('where')
    await button('Continue').click()
    await onStep('review')
    t.match(await submit(), [
      { note: 'first, changed', receipt: 'contents of receipt.txt', pay: { till: '7' }, customer: 'Adele' },
    ])
  })

  t.test('what is typed after Continue was pressed goes along, and one press passes one step', LONG_ONLY, async (t) => {
    const { proxy, button, control, value, onStep } = await inSteps(t)
    proxy.hold()
    await button('Continue').click()
    const first = await proxy.next()
    await control('note').fill('afterthought')
    await button('Continue').click()
    proxy.release()
    first.pass()
    await onStep('order')
    await button('Back').click()
    await onStep('you')
    t.equal(await value('note'), 'afterthought')
  })

  t.test('a password of an earlier step is not stored, even sealed, and is asked for again', LONG_ONLY, async (t) => {
    const { page, button, control, onStep, submit } = await inSteps(t, { form: { steps: STEPS } })
    await control('pin').fill('hunter2')
    await button('Continue').click()
    await onStep('order')
    const seal = await page.locator('[name="pin~sealed"]').inputValue()
    await page.reload()
    await onStep('order')
    t.notOk((await storedIn(page)).includes(seal.slice(-20)))
    await button('Continue').click()
    await onStep('you')
    await control('pin').fill('hunter2')
    for (const step of ['order', 'where']) {
      await button('Continue').click()
      await onStep(step)
    }
    t.match(await submit(), [{ pin: 'hunter2' }])
  })

  t.test('a link to a place in the page does not end the visit', LONG_ONLY, async (t) => {
    const { page, button, control, value, onStep } = await inSteps(t, {
      page: `<a href="#form">Skip</a>${formWith(LIVE_EMAIL)}`,
    })
    await page.getByRole('link').click()
    await control('note').fill('first')
    await button('Continue').click()
    await onStep('order')
    await page.reload()
    await onStep('order')
    await traverse(page, -2)
    await onStep('you')
    t.equal(await value('note'), 'first')
  })

  t.test('after the last step, Back returns to it, and to the steps before it', LONG_ONLY, async (t) => {
    const { page, button, control, value, onStep, submit } = await inSteps(t, { form: { steps: STEPS } })
    await control('note').fill('first')
    for (const step of ['order', 'where']) {
      await button('Continue').click()
      await onStep(step)
    }
    await submit()
    for (const step of ['where', 'order', 'you']) {
      await traverse(page, -1)
      await onStep(step)
    }
    t.equal(await value('note'), 'first')
  })

  t.test('if Continue turns out to end the form, the browser sends it', LONG_ONLY, async (t) => {
    const steps = [
      { name: 'one', fields: ['name'] },
      { name: 'two', fields: ['more'], when: ({ name }) => name !== 'brief' },
    ]
    const schema = object({ name: text, more: text })
    const { proxy, control, submit } = await inSteps(t, { schema, form: { steps, once: true } })
    await control('name').fill('brief')
    t.strictSame(await submit('Continue'), [{ name: 'brief' }])
    t.strictSame(
      proxy.posts.map(({ isRound }) => isRound),
      [true, false],
    )
  })

  t.test(
    'answers that return after a submit count once, and those of a new visit count again',
    LONG_ONLY,
    async (t) => {
      const { page, control, value, ready, submit } = await openScriptForm(t, open, {
        schema: object({ name: text }),
        form: { once: true },
      })
      await control('name').fill('Ada')
      await submit()
      await traverse(page, -1)
      await ready()
      await page.reload()
      await ready()
      t.equal(await value('name'), 'Ada')
      t.equal((await submit()).length, 1)
      await page.getByRole('link').click()
      await control('name').fill('Ada')
      t.equal((await submit()).length, 2)
    },
  )

  t.test(
    'with warnOnLeave, the browser asks before a link loses changes, and not before a submit',
    LONG_ONLY,
    async (t) => {
      const { page, control, done, ready, submit } = await openScriptForm(t, open, {
        page: `${formWith(LIVE_EMAIL, '{ warnOnLeave: true }')}<a href="/done">Away</a>`,
      })
      const asked = []
      page.on('dialog', (dialog) => asked.push(dialog.type()) && dialog.dismiss())
      await page.getByRole('link').click()
      await done()
      await page.getByRole('link').click()
      await ready()
      await control('note').pressSequentially('x')
      await Promise.all([page.waitForEvent('dialog'), page.getByRole('link').click({ noWaitAfter: true })])
      t.match(await submit(), [{ note: 'x' }])
      t.strictSame(asked, ['beforeunload'])
    },
  )
}

/** For a browser that keeps pages in memory. */
export function testPageCache(t, open) {
  t.test('a page that Back finds in memory is as it was left, and can be sent again', async (t) => {
    const user = await openScriptForm(t, open)
    const { app, page, submit } = user
    await fillOrder(user)
    await page.evaluate(() => {
      addEventListener('pageshow', ({ persisted }) =>
        setTimeout(() => {
          const form = document.forms[0]
          form.note.value = `${form.note.value}, from memory: ${persisted}, busy: ${form.ariaBusy}`
          form.requestSubmit()
        }),
      )
    })
    await submit()
    const posted = new Promise((resolve) => {
      user.proxy.onPost = (post) => resolve(post.pass())
    })
    await traverse(page, -1)
    await posted
    t.match(app.saved[1], { lines: [{ item: 'tea' }], note: 'last words, from memory: true, busy: null' })
  })
}
