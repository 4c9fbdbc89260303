/*
 * Playwright's actions await promises in the page, and with JavaScript off Firefox never continues from one.
 * These do the same without. Clicks stay real, and Playwright's own `fill` and `selectOption` set values as these do.
 */

function fill(control, text) {
  if (control.readOnly) throw new Error(`${control.name} is read-only`)
  control.focus()
  control.value = text
  if (control.value !== text) throw new Error(`${control.name} does not take "${text}"`)
}

function selectOption(select, wanted) {
  const options = [wanted].flat().map((text) => {
    const option = [...select.options].find(({ value, label }) => value === text || label === text)
    if (!option || option.disabled) throw new Error(`${select.name} does not offer "${text}"`)
    return option
  })
  select.selectedIndex = -1
  for (const option of options) option.selected = true
}

/** Every locator of a page acts through its frame, so the frame's methods are the ones to replace. */
export function actWithoutScripts(page) {
  const frame = page.mainFrame()

  async function usable(selector) {
    const target = frame.locator(selector)
    await target.waitFor()
    if (await target.isDisabled()) throw new Error(`${selector} is disabled`)
    return target
  }

  for (const name of ['click', 'check', 'uncheck']) {
    const act = frame[name].bind(frame)
    frame[name] = (selector, options) => usable(selector).then(() => act(selector, { ...options, force: true }))
  }
  frame.fill = async (selector, text) => (await usable(selector)).evaluate(fill, text)
  frame.selectOption = async (selector, wanted) => (await usable(selector)).evaluate(selectOption, wanted)
}
