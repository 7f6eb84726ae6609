import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { loadYaml } from 'myelin'
import { parse, stringify } from 'yaml'
import { switchOnInFile } from '../../../plugins/cli/commands/add/config-file.js'
import { withPluginOn } from '../../../plugins/cli/commands/add/plugin-switch.js'
import { project } from '../../support/project.js'

const EDITS = [
  ['', 'plugins:\n  x: true\n'],
  ['# note', '# note\nplugins:\n  x: true\n'],
  ['---\n', '---\nplugins:\n  x: true\n'],
  ['a:\n    b:  01 # c\n', 'a:\n    b:  01 # c\n\nplugins:\n    x: true\n'],
  ['  a: 1\n', '  a: 1\n\n  plugins:\n    x: true\n'],
  ['# top\na: 1\n...\n', '# top\nplugins:\n  x: true\na: 1\n...\n'],
  ['a: |+\n  text\n', 'plugins:\n  x: true\na: |+\n  text\n'],
  [
    'plugins:\n   a: on # why\n\n# next\nb: 1',
    'plugins:\n   a: on # why\n   x: true\n\n# next\nb: 1',
  ],
  ['plugins:\n  a: true', 'plugins:\n  a: true\n  x: true'],
  [
    'plugins:\n  a:\n    when:\n    - b\n\nc: 1\n',
    'plugins:\n  a:\n    when:\n    - b\n  x: true\n\nc: 1\n',
  ],
  ['plugins: # none\n  # a: true\nb: 1\n', 'plugins: # none\n  x: true\n  # a: true\nb: 1\n'],
  ['plugins: ~ # none\n', 'plugins: # none\n  x: true\n'],
  ['plugins: {}\n', 'plugins: { x: true }\n'],
  ['plugins: { a: true } # c\n', 'plugins: { a: true, x: true } # c\n'],
  ['plugins: {\n  a: true # c\n}\n', 'plugins: {\n  a: true, # c\n  x: true\n}\n'],
  ['plugins: {\n  a: true,\n}\n', 'plugins: {\n  a: true,\n  x: true,\n}\n'],
  ['{\n  "a": 1\n}\n', '{\n  "a": 1,\n  "plugins": { "x": true }\n}\n'],
  ['plugins:\n  "x":   off # later\n', 'plugins:\n  "x":   true # later\n'],
  ['a: &a { b: true }\nplugins:\n  <<: *a\n', 'a: &a { b: true }\nplugins:\n  <<: *a\n  x: true\n'],
]

describe.each(['\n', '\r\n', '\r'])('with the line end %j', (lineEnd) => {
  test.each(EDITS.filter(([before]) => lineEnd === '\n' || before.includes('\n')))(
    '%j becomes %j, once',
    (...texts) => {
      const [before, after] = texts.map((text) => text.replaceAll('\n', lineEnd))
      expect(withPluginOn(before, 'x')).toBe(after)
      expect(withPluginOn(after, 'x')).toBe(after)
    },
  )
})

test.each(['plugins: { x: yes }', 'plugins: { x: { when: [x] } }'])('%j is left alone', (text) => {
  expect(withPluginOn(text, 'x')).toBe(text)
})

test.each(['a: &a { b: true }\nplugins: *a\n', 'plugins: &a { b: true }\nother: *a\n'])(
  '%j shares its plugins, and is refused',
  (text) => {
    const path = join(project({ 'config/config.yaml': text }), 'config/config.yaml')
    expect(() => switchOnInFile(path, 'x')).toThrow(/E_ADD .*config\.yaml cannot .* "x": true/)
    expect(readFileSync(path, 'utf8')).toBe(text)
  },
)

test('in any layout, an edit adds the setting and removes no character', () => {
  const word = fc.stringMatching(/^[a-w][a-w\d.-]{0,8}$/)
  const layout = fc.record({
    indent: fc.integer({ min: 1, max: 6 }),
    collectionStyle: fc.constantFrom('any', 'flow'),
    lineWidth: fc.constantFrom(20, 80),
  })
  const settings = fc.record(
    {
      before: fc.jsonValue({ maxDepth: 2 }),
      plugins: fc.dictionary(word, fc.boolean()),
      after: fc.dictionary(word, fc.string()),
    },
    { requiredKeys: [] },
  )
  const key = fc.constantFrom('x', '@scope/x', '123', 'null')
  const property = fc.property(settings, layout, key, (value, options, name) => {
    const text = stringify(value, options)
    const edited = withPluginOn(text, name)
    const before = parse(text)
    expect(parse(edited)).toEqual({ ...before, plugins: { ...before.plugins, [name]: true } })
    const kept = [...edited].reduce(
      (at, each) => (text.startsWith(each, at) ? at + each.length : at),
      0,
    )
    expect(kept).toBe(text.length)
  })
  fc.assert(property, { seed: Number(process.env.TEST_SEED ?? 1), numRuns: 300 })
})

describe.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16()],
])('%s', (_, encode) => {
  test.each(['', '\uFEFF'])('is kept, with the mark %j', (mark) => {
    const text = `${mark}# café\r\nplugins:\r\n  a: true\r\n`
    const path = join(project({ 'config/config.yaml': encode(text) }), 'config/config.yaml')
    expect(switchOnInFile(path, '@b/c')).toBe(true)
    expect(readFileSync(path)).toEqual(encode(`${text}  '@b/c': true\r\n`))
    expect(loadYaml(path).value).toEqual({ plugins: { a: true, '@b/c': true } })
  })
})

test('a link stays a link, and the file keeps its mode', () => {
  const root = project({ 'shared.yaml': 'a: 1\n' })
  const [file, link] = [join(root, 'shared.yaml'), join(root, 'config/config.yaml')]
  chmodSync(file, 0o660)
  symlinkSync(file, link)
  switchOnInFile(link, 'x')
  expect(lstatSync(link).isSymbolicLink()).toBe(true)
  expect(statSync(file).mode & 0o777).toBe(0o660)
  expect(loadYaml(file).value).toEqual({ a: 1, plugins: { x: true } })
})
