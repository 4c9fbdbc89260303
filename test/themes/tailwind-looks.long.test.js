// Set SCREENSHOTS to a folder to get a picture of each page.
import axe from 'axe-core'
import t from 'tap'
import { useBrowser } from '../support/browser.js'
import { drawEveryPart } from './pages.js'

const open = await useBrowser(t)
const pages = await drawEveryPart(t, 'tailwind')

/** Shows each page in turn, with the stylesheet that Tailwind built. */
async function eachPage(t, { colorScheme, width }, check) {
  const tab = await open(t, pages.filled.app, '/', {
    javaScriptEnabled: true,
    colorScheme,
    viewport: { width, height: 700 },
  })
  for (const [name, { html }] of Object.entries(pages)) {
    await tab.setContent(html)
    await check(tab, name)
    if (process.env.SCREENSHOTS)
      await tab.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${colorScheme}-${width}.png`, fullPage: true })
  }
}

/**
 * Runs in the page. axe does not judge borders or focus rings, and passes over text that has a pseudo-element near it.
 * A canvas lays the colours over each other, whatever space they are written in.
 */
function faintParts() {
  const canvas = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true })
  const backgrounds = (one) => (one ? [...backgrounds(one.parentElement), getComputedStyle(one).backgroundColor] : [])
  function luminance(colours) {
    for (const colour of ['white', ...colours]) {
      canvas.fillStyle = colour
      canvas.fillRect(0, 0, 1, 1)
    }
    const linear = (part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)
    const [red, green, blue] = [...canvas.getImageData(0, 0, 1, 1).data].map((part) => linear(part / 255))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
  }
  function contrast(colour, on) {
    const both = [luminance(backgrounds(on)), luminance([...backgrounds(on), colour])]
    return Math.max(...both) / Math.min(...both)
  }
  const faults = []
  for (const one of document.querySelectorAll('.page *:not(option, optgroup)')) {
    if (!one.checkVisibility()) continue
    const style = getComputedStyle(one)
    const fault = (what) => faults.push(`${what}: ${one.id || one.textContent}`)
    const isBox = one.matches('select, textarea, input:not([type="checkbox"], [type="radio"], [type="range"])')
    const hasText = [...one.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim())
    if ((isBox || hasText) && contrast(style.color, one) < 4.5) fault('text')
    if (one.matches(':disabled') || !one.matches('a, button, input, select, textarea')) continue
    const hasBorder = style.borderTopWidth !== '0px' && contrast(style.borderTopColor, one.parentElement) >= 3
    if (isBox && !one.readOnly && !hasBorder) fault('border')
    one.focus({ focusVisible: true })
    const hasRing = style.outlineStyle === 'solid' && style.outlineWidth === '2px'
    if (!hasRing || contrast(style.outlineColor, one.parentElement) < 3) fault('focus')
  }
  return faults
}

for (const colorScheme of ['light', 'dark']) {
  t.test(`${colorScheme}: axe finds no fault, and texts, borders and focus rings stand out`, async (t) => {
    await eachPage(t, { colorScheme, width: 720 }, async (tab, name) => {
      await tab.evaluate(axe.source)
      const { violations } = await tab.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
      t.strictSame(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
        name,
      )
      t.strictSame(await tab.evaluate(faintParts), [], name)
    })
  })
}

t.test('the dark theme on a white page is found faint, and its boxes are dark', async (t) => {
  const tab = await open(t, pages.filled.app, '/', { javaScriptEnabled: true, colorScheme: 'dark' })
  t.equal(await tab.locator('#form-arrival').evaluate((box) => getComputedStyle(box).colorScheme), 'dark')
  await tab.evaluate(() => document.body.style.setProperty('background', 'white'))
  t.match((await tab.evaluate(faintParts)).join(), 'text: form-name--help')
})

/** Runs in the page: how far each element is from the edge at which lines start. */
function offsets(direction) {
  document.documentElement.dir = direction
  const { clientWidth, scrollWidth } = document.documentElement
  // Within a line, Latin words keep their own order.
  const boxes = [...document.querySelectorAll('.page *')].filter(
    (one) => one.checkVisibility() && getComputedStyle(one).display !== 'inline',
  )
  const starts = boxes.map((one) => {
    const { left, right } = one.getBoundingClientRect()
    return [one.id || one.className, direction === 'ltr' ? left : clientWidth - right]
  })
  return { starts, overflow: scrollWidth - clientWidth }
}

for (const width of [320, 800]) {
  t.test(`at ${width} pixels, a right-to-left page is the mirror image, and both fit`, async (t) => {
    await eachPage(t, { colorScheme: 'light', width }, async (tab, name) => {
      const [ltr, rtl] = [await tab.evaluate(offsets, 'ltr'), await tab.evaluate(offsets, 'rtl')]
      t.ok(ltr.starts.length > 3)
      t.strictSame(
        ltr.starts.filter(([, start], index) => Math.abs(start - rtl.starts[index][1]) > 1),
        [],
        name,
      )
      t.strictSame([ltr.overflow, rtl.overflow], [0, 0], name)
    })
  })
}
