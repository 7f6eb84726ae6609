import { chromium } from 'playwright-core'
import { afterThisTest } from './clean-up.js'
import { testWith } from './servers/index.js'
import { NEEDS, findProgram } from './servers/programs.js'

/** Jest's `test`, skipped where there is no Chromium. */
export const browserTest = testWith('chromium')

/** A page in a browser that lasts for the current test. It takes the options of Playwright's newPage(). */
export async function openPage(options) {
  const browser = await chromium.launch({ executablePath: findProgram(...NEEDS.chromium.programs) })
  afterThisTest(() => browser.close())
  return browser.newPage(options)
}
