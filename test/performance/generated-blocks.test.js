// Blocks are generated, pure and not. Production must draw what development does, whatever it was asked before.
import fc from 'fast-check'
import t from 'tap'
import { seeded } from '../support/effort.js'
import { block, makeTwins } from './twins.js'

const TOP = `<% const WORD = 'w', SIZES = { Bo: 1, name: 2 }, STATE = { user: '' }; let count = 0
const both = (a, b) => \`\${a}/\${b}\`, isSet = (a) => !!a, who = () => it.user %>
${block('_form', '<% STATE.user = it.user %><%~ parent() %>')}`

const oneOf = (...members) => fc.constantFrom(...members)
const made = (make, ...parts) => fc.tuple(...parts).map((values) => make(...values))
const often = (weight, arbitrary) => ({ weight, arbitrary })

const PURE = [
  ...['value', 'value', 'id', 'htmlName', 'label', 'name', 'required', 'checked', 'hasErrors', 'helpText', 'extra'].map(
    (prop) => `f.${prop}`,
  ),
  ...[
    'f.errors[0]?.message',
    'f.errors.length',
    "f.control('text').value",
    'f.attrs.required',
    'f.choices[0]?.selected',
  ],
  ...["'Bo'", "''", '2', 'WORD', "formText('search')", "formText('own')"],
]
const IMPURE = ['it.user', 'outside', 'f.context.user', 'STATE.user', 'who()', '++count', 'f.rawValue', 'f.path']

const { markup } = fc.letrec((tie) => {
  const [value, inner] = [tie('value'), tie('markup')]
  const prop = oneOf('label', 'extra', 'content', 'title', 'data-x', 'placeholder', 'helpText', 'required', 'value')
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      often(14, oneOf(...PURE)),
      often(1, oneOf(...IMPURE)),
      made((a, operator, b) => `(${a} ${operator} ${b})`, value, oneOf('+', '&&', '||', '??', '===', '>'), value),
      made((a, b, c) => `(${a} ? ${b} : ${c})`, value, value, value),
      made(
        (a, use) => `String(${a})${use}`,
        value,
        oneOf('', '.length', '.toUpperCase()', '.trim()', ".includes('o')"),
      ),
      made((a, b) => `both(${a}, ${b})`, value, value),
      made((a, b) => `[${a}, ${b}].filter(isSet).join(' ')`, value, value),
      made((a) => `SIZES[${a}]`, value),
    ),
    markup: fc.oneof(
      { maxDepth: 3 },
      often(
        3,
        made((a) => `<%= ${a} %>`, value),
      ),
      often(2, oneOf('<%= f.content %>', '<%~ f.content %>', "<%~ reuse('NEXT', f) %>", '<%~ PARENT() %>')),
      often(
        5,
        made((a, b) => a + b, inner, inner),
      ),
      made((a) => `<%~ ${a} %>`, value),
      made((a, b) => `<i<%~ attrs({ title: ${a}, class: [${b}, 'c'] }) %>></i>`, value, value),
      made((a, b, c) => `<% if (${a}) { %>${b}<% } else { %>${c}<% } %>`, value, inner, inner),
      made((a, b) => `<% { let { one } = { one: ${a} }; one += '!' %><%= one %>${b}<% } %>`, value, inner),
      made((a) => `<% for (const error of f.errors) { %><%= error.message %>${a}<% } %>`, inner),
      made((key, a) => `<%~ reuse('NEXT', f, { '${key}': ${a} }) %>`, prop, value),
      made((key, a) => `<%~ PARENT({ '${key}': ${a} }) %>`, prop, value),
      made((a) => `<%~ reuse('NEXT', f, () => { %>${a}<% }) %>`, inner),
      made((tag, a) => `<${tag}>${a}</${tag.split(' ')[0]}>`, oneOf('p', 'template', 'fieldset disabled'), inner),
    ),
  }
})

/** Each block calls only the next, so none recurses. */
const library = made(
  (name, first, second, third) => {
    const own = (source, next) => source.replaceAll('NEXT', next).replaceAll('PARENT(', "reuse('_textarea', f, ")
    const outer = `${first.replaceAll('NEXT', '_second').replaceAll('PARENT', 'parent')}<%~ parent() %>`
    return TOP + block(name, outer) + block('_second', own(second, '_third')) + block('_third', own(third, '_help'))
  },
  oneOf('_row', '_label', '_input', 'TextInput', 'CheckboxInput', 'Select'),
  markup,
  markup,
  markup,
)

const request = fc.record({
  value: oneOf('Ann', 'Bo', 'Bo', '', 'x', ' <b>"&', 'two\nlines', 'name', 'true'),
  user: oneOf('ada', 'bea'),
  locale: oneOf('en', 'en', 'de'),
  hasWords: oneOf(false, false, true),
  isPost: oneOf(false, false, true),
})

t.test('production draws generated blocks as development does', async (t) => {
  const { seed, numRuns } = seeded({ quick: 40, long: 1500, seed: 26 })
  const libraries = fc.sample(library, { seed, numRuns })
  const requests = fc.sample(request, { seed, numRuns: numRuns * 10 })
  const { ask, whatRuns } = await makeTwins(t, libraries)
  let [drawn, whollyKept] = [0, 0]
  for (const [index, source] of libraries.entries()) {
    for (const one of requests.slice(index * 10, index * 10 + 10)) {
      const [fresh, kept] = await ask(index, one)
      if (fresh.statusCode < 500) drawn++
      if (kept.body !== fresh.body) return t.equal(kept.body, fresh.body, `${JSON.stringify(one)} of ${source}`)
    }
    const runs = await whatRuns(index, { value: 'Ann', user: 'ada' })
    if (runs.every(({ definedIn }) => definedIn === '@forms/plain')) whollyKept++
  }
  t.ok(drawn > requests.length * 0.9, `${drawn} of ${requests.length} pages are drawn`)
  t.ok(whollyKept > numRuns / 10 && whollyKept < numRuns * 0.9, `${whollyKept} of ${numRuns} libraries are wholly kept`)
})
