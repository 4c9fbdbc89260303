import { runInFirefox } from './run-in-firefox.js'

runInFirefox(
  'firefox/submitting.js',
  'firefox/history.js',
  'conflicts/history.long.test.js',
  'numbers/keystrokes.test.js',
)
