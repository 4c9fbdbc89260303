import { accessSync, constants } from 'node:fs'
import { delimiter, join } from 'node:path'

export const NO_BROWSER =
  'The browser tests need Chromium or Chrome: install one, or set CHROME_PATH to its executable.'

export const CHROMIUM = {
  variable: 'CHROME_PATH',
  // The headless shell takes half the CPU of the whole browser.
  names: [
    'chromium-headless-shell',
    'chromium',
    'chromium-browser',
    'google-chrome',
    'google-chrome-stable',
    'chrome',
    'chrome.exe',
  ],
  offThePath: [
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    '/Applications/Chromium.app/Contents/MacOS/Chromium',
    'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  ],
  debianPackage: 'chromium-headless-shell',
  whenMissing: NO_BROWSER,
}

export const FIREFOX = {
  variable: 'FIREFOX_PATH',
  names: ['firefox-esr', 'firefox', 'firefox.exe'],
  offThePath: ['/Applications/Firefox.app/Contents/MacOS/firefox', 'C:\\Program Files\\Mozilla Firefox\\firefox.exe'],
  debianPackage: 'firefox-esr',
  whenMissing:
    'The long suite needs Firefox: install it (on Debian, firefox-esr), or set FIREFOX_PATH to its executable.',
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK)
    return true
  } catch {
    return false
  }
}

/** The executable that the browser's variable names, else one on PATH or in a usual place. */
export function findBrowser(env = process.env, { variable, names, offThePath } = CHROMIUM) {
  const onPath = (env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)))
  return (env[variable] ? [env[variable]] : [...onPath, ...offThePath]).find(isExecutable)
}
