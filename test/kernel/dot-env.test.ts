import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { readDotEnv } from '../../kernel/environment.js'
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

test.each(['B', 'B: 1', 'B="open', 'B="a" b', '=1'])('refuses %j with its line', (line) => {
  expect(() => read(`A="two\nlines"\n${line}\n`)).toThrow('E_DOTENV .env:3:')
})

test('any quoted values come back as they were', () => {
  const values = fc.dictionary(
    fc.stringMatching(/^[A-Z]\w{0,8}$/),
    fc.string({ unit: fc.constantFrom(...'a é#"\'\\n\n=$') }),
  )
  const line = ([name, value]) => `${name}="${value.replace(/["\\]/g, '\\$&')}" # note`
  fc.assert(fc.property(values, (all) => void expect(read(Object.entries(all).map(line).join('\n'))).toEqual(all)))
})

test('a bare value without spaces is never cut short', () => {
  const bare = fc.stringMatching(/^[a#=][a#"'=\\]{0,10}$/)
  fc.assert(fc.property(bare, (A) => void expect(read(`A=${A}\nB=1`)).toEqual({ A, B: '1' })))
})
