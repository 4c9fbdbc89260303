// This file is compiled, and never run.
import Fastify from 'fastify'
import { openForm, type TestPage } from 'fastify-schema-forms/testing'

const page: TestPage = await openForm(Fastify({ logger: true }), '/', { headers: { cookie: 'a=1' } })
export const errors: Record<string, string[]> = (await page.submit({ 'lines.0.qty': 0 }, { intent: 'save' })).errors
export const location: string | undefined = (await page.form('order').press('add:lines')).location

// @ts-expect-error The intent is an option.
page.submit({}, 'save')
