import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { parseDotEnv, readDotEnv } from '../../kernel/config/dot-env.js'
import { project } from '../support/project.js'

let path
beforeEach(() => (path = join(project(), '.env')))
function read(source) {
  writeFileSync(path, source)
  return Object.fromEntries([...readDotEnv(path)].map(([name, { text }]) => [name, text]))
}

test.each([
  ['  export A = b c  ', 'b c'],
  ['\u00A0A\u00A0=\u00A0b\u00A0c\u00A0', 'b\u00A0c'],
  ['A=', ''],
  ['A= # note', ''],
  ['# note\n\nA=b # note', 'b'],
  ['A=#fff', '#fff'],
  ["A=pa'#ss", "pa'#ss"],
  ['A=x=$B', 'x=$B'],
  ['A="a # b"# note', 'a # b'],
  ['A="a\\n\\"b\\\\n\\d"', 'a\n"b\\n\\d'],
  ["A='a\\n\nb' # note", 'a\\n\nb'],
  ['A=1\nA=2', '2'],
])('reads %j', (source, A) => expect(read(source)).toEqual({ A }))

test.each([
  ['B', 'expected NAME=value'],
  ['B: 1', 'expected NAME=value'],
  ['=1', 'expected NAME=value'],
  ['B="open', 'the " that opens this value is never closed'],
  ['B="a" b', 'text follows the closing "'],
])('refuses %j with its line', (line, reason) => {
  expect(() => read(`A="two\nlines"\n${line}\n`)).toThrow(`E_DOTENV .env:3: ${reason}`)
})

test('a folder in its place, as a Docker mount leaves it, is passed over', () => {
  mkdirSync(path)
  expect(readDotEnv(path).size).toBe(0)
})

test('any text is read, or refused with a line that it has', () => {
  const piece = fc.constantFrom('A', 'B=', 'export ', ...'= \t\u00A0\n\n#"\'\\n$é')
  const outcomeOf = (source) => {
    try {
      return [...parseDotEnv(source)].map(([name, { origin }]) => [
        name,
        Number(/^\.env:(\d+) /.exec(origin)[1]),
      ])
    } catch (error) {
      return [['', Number(/^E_DOTENV \.env:(\d+): /.exec(error.message)[1])]]
    }
  }
  const property = fc.property(fc.string({ unit: piece, maxLength: 30 }), (source) => {
    for (const [name, line] of outcomeOf(source))
      expect(source.split('\n')[line - 1]).toContain(name)
  })
  fc.assert(property, { numRuns: 2000 })
})

test('megabytes of spaces, escapes or lines in one value are read', () => {
  const count = 1_000_000
  const values = read(
    `A=a${' '.repeat(count)}b\nB="${'\\"'.repeat(count)}"\nC='${'\n'.repeat(count)}'`,
  )
  expect(Object.values(values).map((value) => value.length)).toEqual([count + 2, count, count])
})

test('any quoted values come back as they were', () => {
  const values = fc.dictionary(
    fc.stringMatching(/^[A-Z]\w{0,8}$/),
    fc.string({ unit: fc.constantFrom(...'a é#"\'\\n\n=$') }),
  )
  const line = ([name, value]) => `${name}="${value.replace(/["\\]/g, '\\$&')}" # note`
  fc.assert(
    fc.property(
      values,
      (all) => void expect(read(Object.entries(all).map(line).join('\n'))).toEqual(all),
    ),
  )
})

test('a bare value without spaces is never cut short', () => {
  const bare = fc.stringMatching(/^[a#=][a#"'=\\]{0,10}$/)
  fc.assert(fc.property(bare, (A) => void expect(read(`A=${A}\nB=1`)).toEqual({ A, B: '1' })))
})
