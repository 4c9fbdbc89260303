// Firefox is slow, so it runs the main cases: those of the quick suite.
process.env.LONG = ''
const { runInFirefox } = await import('./run-in-firefox.js')

runInFirefox('script/rounds.test.js', 'script/history.test.js', 'script/impatient.test.js')
