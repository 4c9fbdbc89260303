/// <reference lib="dom" />
import type { RoundEndDetail } from 'fastify-schema-forms/browser'

document.addEventListener('forms:round-end', ({ detail }) => {
  const { added }: RoundEndDetail = detail
  for (const element of added) element.classList.add('new')
  // @ts-expect-error There is no such outcome.
  return detail.outcome === 'finished'
})
