import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { findBreaks } from '../../scripts/api/breaks.js'
import { REPOSITORY } from '../support/process.js'
import { eachRelease } from './releases.js'

const reportIn = (folder) => readFileSync(join(folder, 'api-report.md'), 'utf8')

// scripts/api-report.js checks that api-report.md is true of the code.
eachRelease(({ folder }) => {
  test('nothing in its API report is gone or narrowed', () => {
    expect(findBreaks(reportIn(folder), reportIn(REPOSITORY))).toEqual([])
  })
})
