import t from 'tap'
import { useBrowser } from '../support/browser.js'
import '../support/effort.js'
import { testHistory } from './history.js'

testHistory(t, await useBrowser(t))
