import { alsoRun } from './use-firefox.js'

alsoRun('themes/conformance.test.js', 'themes/without-javascript.test.js')
