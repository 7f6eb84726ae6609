import { relative } from 'node:path'
import { NEEDS, isInstalled } from './servers/programs.js'

/** Ends a run by saying what did not run. With TEST_NO_SKIPS set, that fails it. */
export default class SkipReporter {
  #error

  onRunComplete(_contexts, { testResults }) {
    const lines = []
    for (const { testFilePath, testResults: tests } of testResults) {
      const skipped = tests.filter(({ status }) => status !== 'passed' && status !== 'failed')
      if (skipped.length === 0) continue
      const more = skipped.length > 1 ? `, and ${skipped.length - 1} more` : ''
      lines.push(`${relative('.', testFilePath)}: "${skipped[0].fullName}"${more}`)
    }
    for (const [need, { title, variable }] of Object.entries(NEEDS)) {
      if (variable && !process.env[variable])
        lines.push(`Tests on ${title}: ${variable} is not set`)
      if (!variable && !isInstalled(need)) lines.push(`Tests with ${title}: it is not installed`)
    }
    if (lines.length === 0) return

    if (process.env.TEST_NO_SKIPS) this.#error = new Error('Tests were skipped')
    const ending = this.#error
      ? 'This fails the run, as TEST_NO_SKIPS is set.'
      : '.ci/run runs everything.'
    process.stderr.write(`\nSkipped:\n${lines.map((line) => `  ${line}\n`).join('')}${ending}\n`)
  }

  getLastError() {
    return this.#error
  }
}
