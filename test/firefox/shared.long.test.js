import { runInFirefox } from './run-in-firefox.js'

runInFirefox(
  'themes/conformance.test.js',
  'themes/without-javascript.test.js',
  'example/browser.test.js',
  'example/organisers.test.js',
  'example/talks.test.js',
)
