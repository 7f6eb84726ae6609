import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import Joi from 'joi'
import { loadYaml, validateYaml } from 'myelin'
import { Composer, parse, stringify } from 'yaml'
import { project } from '../support/project.js'

let root
beforeEach(() => (root = project()))
function load(text) {
  writeFileSync(join(root, 'f.yaml'), text)
  return loadYaml(join(root, 'f.yaml'), root)
}

test('each value knows its line and its spelling', () => {
  expect(load('# note\na:\n  - x\n  - 007').get('a').get(1)).toMatchObject({
    origin: 'f.yaml:4',
    value: 7,
    text: '007',
  })
})

test('follows aliases to the latest anchor, and merges maps', () => {
  const { value } = load('a: &x { p: 1, q: 2 }\nb: { q: 3, <<: *x }\nc: &x 4\nd: *x')
  expect(value).toMatchObject({ b: { p: 1, q: 3 }, d: 4 })
})

test.each([
  ['a:\n\tb: 1', 'f.yaml:2: Tabs'],
  ['a: 1\na: 2', 'f.yaml:2: duplicate key "a", first set at f.yaml:1'],
  ['a:\n\u00A0\u00A0b: 1', 'f.yaml:2: a no-break space'],
  ['a:\n  b:\u00A01\n  c: 2', 'f.yaml:2: a no-break space'],
  ['a:\n  c: 2\n  b:\u00A01', 'f.yaml:3: a no-break space'],
  ['a:\n  b:\u00A01', 'f.yaml:2: a no-break space'],
  ['a:\n  -\u00A0b', 'f.yaml:2: a no-break space'],
  ['a: false\u00A0', 'f.yaml:1: a no-break space'],
  ['a: "b"\u00A0', 'f.yaml:1: a no-break space'],
  ['a: \u200Bb', 'f.yaml:1: a no-break space'],
  ['a: *.txt', 'f.yaml:1: no anchor'],
  ['a: !secret b', 'f.yaml:1: Unresolved tag'],
  ['a: 1\n---\nb: 2', 'f.yaml:2: a second document'],
  ['__proto__: { a: 1 }', 'f.yaml:1: this cannot be a key'],
  ['a: &a [*a]', 'f.yaml:1: nested more than 100'],
  ['a: !!omap [b: 1]', 'f.yaml:1: !!omap is not supported'],
  ['%YAML 1.1\n---\na: !!pairs [b: 1]', 'f.yaml:3: !!pairs is not supported'],
  ['a: 1\n]', 'f.yaml:2: Unexpected flow-seq-end'],
  ['<<: 1', 'f.yaml:1: "<<" merges maps only'],
])('refuses %j', (text, message) => expect(() => load(text)).toThrow(`E_YAML ${message}`))

test('keeps a no-break space within text, or in quotes', () => {
  expect(load('a: 10\u00A0km\nb: "\u00A0"').value).toEqual({ a: '10\u00A0km', b: '\u00A0' })
})

test('reads up to the limits of size and depth, and refuses what is past them', () => {
  const nested = (depth) => `${'['.repeat(depth)}1${']'.repeat(depth)}`
  expect(load(`a: 1 #${'x'.repeat(5e6 - 6)}`).value).toEqual({ a: 1 })
  expect(() => load(`a: 1 #${'x'.repeat(5e6 - 5)}`)).toThrow(
    'E_YAML f.yaml: over 5000000 characters',
  )
  expect(load(nested(100)).value.flat(100)).toEqual([1])
  expect(() => load(nested(101))).toThrow('E_YAML f.yaml:1: nested more than 100')
  expect(() => load(nested(20_000))).toThrow('E_YAML f.yaml:1: ')
})

test('refuses aliases that expand without measure', () => {
  const levels = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)
  expect(() => load(['a0: &a0 x', ...levels].join('\n'))).toThrow('expands to more than')
})

test('an alias shares its content, has its own line, and counts as a copy', () => {
  const file = load('a: &x [1]\nb: *x')
  expect(file.get('b').items).toBe(file.get('a').items)
  expect(file.get('b').origin).toBe('f.yaml:2')
  const values = (more) =>
    `- &x [${'1,'.repeat(998)}]\n${'- *x\n'.repeat(499)}${'- 1\n'.repeat(more)}`
  expect(load(values(0)).items).toHaveLength(500)
  expect(() => load(values(1))).toThrow('f.yaml:501: the file expands to more than 500000')
  const levels = (more) =>
    `- &x ${'['.repeat(50)}1${']'.repeat(50)}\n- ${'['.repeat(more)}*x${']'.repeat(more)}`
  expect(load(levels(48)).items).toHaveLength(2)
  expect(() => load(levels(49))).toThrow('f.yaml:2: nested more than 100')
})

test('the library still reports faults through the private member that stops it at the first', () => {
  expect(new Composer().onError).toEqual(expect.any(Function))
})

test('a file that would fill the heap is refused, and the process lives', () => {
  const files = {
    'small.yaml': '- 1\n'.repeat(10_000),
    'values.yaml': '- 1\n'.repeat(490_000),
    'lines.yaml': `a: |\n${' x\n'.repeat(1e6)}`,
    'quoted.yaml': `a: "${'x'.repeat(4e6)}"`,
    'deep.yaml': '['.repeat(4e6),
  }
  const script = `
    import { loadYaml } from '${new URL('../../dist/kernel/index.js', import.meta.url)}'
    for (const name of ${JSON.stringify(Object.keys(files))}) {
      try { console.log(loadYaml(name).items.length) } catch (error) { console.log(error.message) }
    }`
  const args = ['--max-old-space-size=64', '--input-type=module', '--eval', script]
  const printed = execFileSync(process.execPath, args, { cwd: project(files), encoding: 'utf8' })
  const tooLarge = expect.stringMatching(/^E_YAML \w+\.yaml:\d+: .* raise --max-old-space-size/)
  const tooDeep = expect.stringContaining('nested more than 100')
  expect(printed.trim().split('\n')).toEqual(['10000', tooLarge, tooLarge, tooLarge, tooDeep])
})

test('aliases give what the library itself makes of them', () => {
  const name = fc.constantFrom('x', 'y', 'z')
  const { value } = fc.letrec((tie) => ({
    list: fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items.join(', ')}]`),
    anchored: fc.tuple(name, tie('list')).map(([anchor, list]) => `&${anchor} ${list}`),
    value: fc.oneof(
      { maxDepth: 4 },
      fc.nat(9),
      name.map((alias) => `*${alias} `),
      tie('list'),
      tie('anchored'),
    ),
  }))
  const outcomeOf = (read) => {
    try {
      return JSON.stringify(read())
    } catch {
      return 'circular'
    }
  }
  fc.assert(
    fc.property(fc.array(value, { maxLength: 5 }), (items) => {
      const text = `[&x 1, &y 2, &z 3, ${items.join(', ')}]`
      expect(outcomeOf(() => load(text).value)).toBe(
        outcomeOf(() => parse(text, { maxAliasCount: -1 })),
      )
    }),
  )
})

test('validateYaml lists every fault, unknown keys too', () => {
  const schema = Joi.array().items(Joi.object({ size: Joi.number() }))
  expect(() => validateYaml(load('- size: big\n- colour: red'), schema, 'E_CONFIG')).toThrow(
    'E_CONFIG f.yaml:1: 0.size must be a number.\nf.yaml:2: unknown key 1.colour.',
  )
})

test('any data comes back as it was written', () => {
  const scalar = fc.oneof(fc.string(), fc.integer(), fc.boolean(), fc.constant(null))
  const map = (values) =>
    fc.dictionary(fc.stringMatching(/^[a-z\d][\w .-]{0,6}$/), values, { maxKeys: 4 })
  const data = map(fc.oneof(scalar, fc.array(scalar), map(scalar)))
  fc.assert(fc.property(data, (value) => void expect(load(stringify(value)).value).toEqual(value)))
})

test('any text is read, or refused with its line', () => {
  const texts = fc.string({
    unit: fc.constantFrom(...'a1:- \n\t[]{}&*!|>"\'#?,', ': ', '<<'),
    maxLength: 30,
  })
  const readOrRefused = (text) => {
    try {
      return load(text).value !== undefined
    } catch (error) {
      return /^E_YAML f.yaml:[1-9]/.test(error.message)
    }
  }
  fc.assert(fc.property(texts, readOrRefused), { numRuns: 500 })
})
