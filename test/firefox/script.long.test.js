import { runInFirefox } from './run-in-firefox.js'

// Firefox is slow, so it plays a few of the impatient person's stories.
process.env.RUNS ??= '2'
runInFirefox('script/rounds.test.js', 'script/history.test.js', 'script/impatient.test.js')
