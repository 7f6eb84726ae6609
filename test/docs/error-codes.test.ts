import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY } from '../support/process.js'

const read = (...path) => readFileSync(join(REPOSITORY, ...path), 'utf8')
const source = ['kernel', 'plugins'].flatMap((folder) =>
  readdirSync(join(REPOSITORY, folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => read(folder, name)),
)
const raised = [...new Set(source.join('\n').match(/(?<=['"`])E_[A-Z\d_]+(?=['"`])/g))]
const rows = read('docs/production/errors.md')
  .split('\n')
  .filter((line) => /^\|\s*`?E_/.test(line))
  .map((line) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim()),
  )
const documented = rows.map(([code]) => code.replaceAll('`', ''))

test('every code in the source is documented', () => {
  expect(raised).toContain('E_CONFIG')
  expect(raised.filter((code) => !documented.includes(code))).toEqual([])
})

test('every documented code is in the source', () => {
  expect(documented.filter((code) => !raised.includes(code))).toEqual([])
})

test('each code has one row, in alphabetical order, with a cause and a remedy', () => {
  expect(documented).toEqual([...new Set(documented)].sort())
  expect(rows.filter((cells) => cells.length !== 3 || cells.includes(''))).toEqual([])
})
