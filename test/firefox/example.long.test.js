import { alsoRun } from './use-firefox.js'

alsoRun('example/browser.test.js', 'example/organisers.test.js', 'example/talks.test.js')
