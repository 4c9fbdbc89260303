// The reader takes a short cut through plain markup. Capitals and single quotes keep it off that, and mean the same.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { isFormAround, readMarkup } from '../../dist/views/html/reader.js'
import { seeded } from '../support/effort.js'

const TAGS = 'input input button select textarea option div label legend fieldset form template noscript b'.split(' ')
const ATTRIBUTES = [
  ...['text', 'checkbox', 'hidden', 'number', 'reset'].map((type) => ['type', type]),
  ...['a', 'b.0', 'x&amp;y'].map((name) => ['name', name]),
  ...['checked', 'disabled', 'multiple', 'selected', 'required', 'formnovalidate'].map((name) => [name]),
  ['id', 'one'],
  ['value', 'a > b'],
  ['form', 'other'],
  ['title', '<input name=hidden>'],
]
const tag = fc.record({
  name: fc.constantFrom(...TAGS),
  isEnd: fc.constantFrom(false, false, true),
  attributes: fc.array(fc.constantFrom(...ATTRIBUTES), { maxLength: 4 }),
  after: fc.constantFrom('', '\n', 'a "text"', '</textarea>'),
})

function write(tags, spell, quote) {
  const attribute = ([name, value]) => ` ${spell(name)}${value === undefined ? '' : `=${quote}${value}${quote}`}`
  const one = ({ name, isEnd, attributes, after }) =>
    (isEnd ? `</${spell(name)}>` : `<${spell(name)}${attributes.map(attribute).join('')}>`) + after
  return tags.map(one).join('')
}

const FACTS = 'type name id value state form formId isChecked isMultiple mayLoseTyping disabledSelection'.split(' ')
const read = (html) => readMarkup(html).controls.map((control) => FACTS.map((fact) => control[fact]))

t.test('markup reads the same however it is spelled', async (t) => {
  let controls = 0
  const agree = fc.property(fc.array(tag, { maxLength: 12 }), (tags) => {
    const plain = read(write(tags, (name) => name, '"'))
    controls += plain.length
    assert.deepEqual(plain, read(write(tags, (name) => name.toUpperCase(), "'")))
  })
  fc.assert(agree, seeded({ quick: 500, long: 20_000, seed: 1 }))
  t.ok(controls > 100, 'the markup had controls')
})

t.test('a library’s own <form> is read again unless it only surrounds the content', async (t) => {
  const content = '<input type="hidden" name="~shown" value=""><input name="a">'
  t.ok(isFormAround(`<div><form class="x"><h2>Title</h2>${content}</form></div>`, content))
  for (const html of [
    `<form><fieldset disabled>${content}</fieldset></form>`,
    `<form><noscript>${content}</noscript></form>`,
    `<form><button>First</button>${content}</form>`,
    `<form></form>${content}`,
    `<form>${content}</form><form>${content}</form>`,
    `<form>${content.replace('"a"', '"b"')}</form>`,
  ])
    t.notOk(isFormAround(html, content), html)
})
