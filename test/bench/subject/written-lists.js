// The two long forms written out in full, to show how much of their growth is the platform's.
import { rulesOf } from './form.js'

const form = (notes, body) =>
  `<form class="sf-form" id="form" method="post" action="/">\n${notes}${body}<button type="submit" class="sf-submit">Submit</button>\n</form>\n`
const hidden = (name, value) => `<input type="hidden" name="${name}" value="${value}">`
const LAST_NOTES = hidden('~rules', rulesOf('en')) + hidden('~shown', '')
const button = (action, text, name, id, label) =>
  `<button type="submit" name="~action" value="${action}:${name}" id="${id}--${action}" aria-label="${text}: ${label}" formnovalidate>${text}</button>\n`
const rowButton = (action, text) => button(action, text, 'lines.<%= n %>', 'form-lines-<%= n %>', 'Line <%= n + 1 %>')
const input = (type, name, label, more) => `<div class="sf-field required">
<label for="form-lines-<%= n %>-${name}">${label}</label>
<input type="${type}" name="lines.<%= n %>.${name}" id="form-lines-<%= n %>-${name}" value="<%= line.${name} %>"${more} required>
</div>\n`

export const WRITTEN_ROWS = form(
  `${hidden('lines~rows', '')}<% for (const n of it.lines.keys()) { %>${hidden('lines.<%= n %>~from', '<%= n %>')}<% } %>${LAST_NOTES}<button type="submit" hidden></button>`,
  `<fieldset class="sf-field sf-section">\n<legend>Lines</legend>
<% for (const [n, line] of it.lines.entries()) { %><div class="sf-item"><fieldset class="sf-field sf-section">
<legend>Line <%= n + 1 %></legend>
<div>${input('text', 'name', 'Name', '')}${input('number', 'qty', 'Qty', ' dir="ltr" step="1"')}</div>\n</fieldset>\n<div class="sf-buttons">
<% if (n > 0) { %>${rowButton('up', 'Move up')}<% } %><% if (n < it.lines.length - 1) { %>${rowButton('down', 'Move down')}<% } %>${rowButton('remove', 'Remove')}</div>\n</div>
<% } %><% if (it.lines.length < 1000) { %><div class="sf-buttons">\n${button('add', 'Add', 'lines', 'form-lines', 'Lines')}</div>\n<% } %></fieldset>\n`,
)

export const WRITTEN_CHOICES = form(
  LAST_NOTES,
  `<div class="sf-field required">\n<label for="form-pick">Pick</label>\n<select name="pick" id="form-pick" required>\n<option value="">Choose…</option>
<% for (const { member, label } of it.options) { %><option value="<%= member %>"<% if (member === it.pick) { %> selected<% } %>><%= label %></option>
<% } %></select>\n</div>\n`,
)
