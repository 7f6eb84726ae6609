import { readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { parse } from 'yaml'
import { Environment } from '../../kernel/config/environment.js'
import { overridesOf } from '../../kernel/config/overrides.js'
import { collectSchemas } from '../../kernel/config/sections.js'
import { metaOf } from '../../kernel/config/joi-internals.js'
import { REPOSITORY } from '../support/process.js'
import { PAGES, codeIn, pageAt, rowsUnder } from './manual.js'

const SWITCHES = parse(readFileSync(join(REPOSITORY, 'config/default.yaml'), 'utf8')).plugins
const PLUGINS = []
for (const name of Object.keys(SWITCHES)) PLUGINS.push((await import(`myelin/${name}`)).default)
const SECTIONS = Object.fromEntries(
  [...collectSchemas(PLUGINS)].filter(([name]) => name !== 'plugins'),
)

/** Every key that takes a value. `<name>` stands for a name that the application chooses. */
function keysIn(schema, key) {
  if (schema.type !== 'object') return [{ key, schema }]
  const declared = (schema.$_terms.keys ?? []).flatMap((member) =>
    keysIn(member.schema, `${key}.${member.key}`),
  )
  const chosen = (schema.$_terms.patterns ?? []).flatMap(({ rule }) =>
    keysIn(rule, `${key}.<name>`),
  )
  return [...declared, ...chosen]
}
const KEYS = Object.entries(SECTIONS).flatMap(([name, schema]) => keysIn(schema, name))

const REDIS_KEYS = rowsUnder(pageAt('docs/data/redis.md'), 'Key', 'Meaning').flatMap(({ cells }) =>
  codeIn(cells[0]),
)

/** A row may name several keys, and `redis_*` stands for those that the Redis page lists. */
function keysOfRow({ cells }) {
  return codeIn(cells[0])
    .map((key) => key.replace(/<\w+>/g, '<name>'))
    .flatMap((key) =>
      key.endsWith('.redis_*') ? REDIS_KEYS.map((name) => key.replace('redis_*', name)) : [key],
    )
}

const ROWS = PAGES.flatMap((page) =>
  rowsUnder(page, 'Key', 'Default', 'Meaning').flatMap((row) =>
    keysOfRow(row).map((key) => ({ key, stated: row.cells[1], place: row.place, path: page.path })),
  ),
)

/** The manual says that the other limiters take the keys of `rate_limit`, and named databases those of `database`. */
function rowOf(key) {
  const shared = key
    .replace(/^(api_limit|rate_limit\.limiters\.<name>)\./, 'rate_limit.')
    .replace('database.connections.<name>.', 'database.')
  return ROWS.find((row) => row.key === key) ?? ROWS.find((row) => row.key === shared)
}

/** The value that a cell starts with, as YAML. A cell that starts with words gives none. */
function valueIn(cell, schema) {
  const [code] = codeIn(/^`[^`]+`/.exec(cell)?.[0] ?? '')
  if (code === undefined) return undefined
  return schema.type === 'string' ? code : parse(code)
}

test('every key of every schema has a row', () => {
  expect(KEYS.map(({ key }) => key)).toEqual(
    expect.arrayContaining(['server.port', 'patterns.retries.<name>.delay']),
  )
  expect(KEYS.map(({ key }) => key).filter((key) => !rowOf(key))).toEqual([])
})

test('every row is of a key that a schema has, and no key has two', () => {
  const stray = ROWS.filter(
    (row) => !KEYS.some(({ key }) => key === row.key) || rowOf(row.key) !== row,
  )
  expect(stray.map(({ place, key }) => `${place}: ${key}`)).toEqual([])
})

test("a row gives the schema's default, or where the plugin fills one in later, a value that the schema takes", () => {
  const faults = []
  for (const { key, schema } of KEYS.filter(({ key }) => rowOf(key))) {
    const { stated, place } = rowOf(key)
    const byDefault = schema.validate(undefined).value
    const { value, error } = schema.validate(valueIn(stated, schema))
    const agrees =
      byDefault === undefined || isDeepStrictEqual(value, schema.validate(byDefault).value)
    if (error) faults.push(`${place}: ${key}: ${error.message}`)
    else if (!agrees) faults.push(`${place}: the default of ${key} is ${JSON.stringify(byDefault)}`)
  }
  expect(faults).toEqual([])
})

describe('variables', () => {
  const named = KEYS.filter(({ key }) => !key.includes('<name>'))
  const variableOf = (key) => key.toUpperCase().replaceAll('.', '_')

  function keysSetBy(variable) {
    const environment = new Environment(import.meta.dirname, { [variable]: '1' })
    const leaves = (node, key) =>
      node.entries
        ? [...node.entries].flatMap(([name, member]) => leaves(member, `${key}.${name}`))
        : [key]
    return Object.entries(SECTIONS).flatMap(([name, schema]) => {
      const node = overridesOf({ path: [name], schema }, environment.layers.at(-1), environment)
      return node ? leaves(node, name) : []
    })
  }

  test('the rule gives each key a variable that sets it, and nothing else', () => {
    expect(named.map(({ key }) => keysSetBy(variableOf(key)))).toEqual(
      named.map(({ key }) => [key]),
    )
  })

  test('the exceptions to the rule are listed', () => {
    const rows = rowsUnder(pageAt('docs/start/configuration.md'), 'Variable', 'Sets')
    const listed = rows.map(({ cells }) => [codeIn(cells[0])[0], codeIn(cells[1])[0]])
    const exceptions = listed.filter(([variable, key]) => variable !== variableOf(key))
    const second = named
      .map(({ key, schema }) => [metaOf(schema, 'env'), key])
      .filter(([variable]) => variable)
    expect(exceptions).toEqual(second)
    for (const [variable, key] of listed) expect(keysSetBy(variable)).toEqual([key])
  })
})

test('the index leads from each section to the pages that have its keys', () => {
  const index = {}
  for (const { cells } of rowsUnder(pageAt('docs/start/configuration.md'), 'Section', 'Keys')) {
    const pages = [...cells[1].matchAll(/\]\(([\w./-]*)/g)].map(([, file]) =>
      posix.join('docs/start', file || 'configuration.md'),
    )
    for (const section of codeIn(cells[0])) index[section] = new Set(pages)
  }
  const expected = { plugins: new Set(['docs/start/configuration.md']) }
  for (const section of Object.keys(SECTIONS)) {
    expected[section] = new Set(
      ROWS.filter(({ key }) => key.startsWith(`${section}.`)).map(({ path }) => path),
    )
  }
  expect(index).toEqual(expected)
})

test('the table of plugins gives the default, the sections and the requirements of each', () => {
  const rows = rowsUnder(
    pageAt('docs/start/architecture.md'),
    'Plugin',
    'Job',
    'Default',
    'Sections',
    'Requires',
  )
  const stated = rows.map(({ cells: [name, , byDefault, sections, requires] }) => [
    codeIn(name)[0],
    { byDefault, sections: codeIn(sections), requires: codeIn(requires) },
  ])
  const actual = PLUGINS.map(({ name, config = {}, requires = [] }) => {
    const sections = Object.keys(config)
    const ways = { on: true, off: false, 'if set': { when: sections } }
    const byDefault = Object.keys(ways).find((way) => isDeepStrictEqual(ways[way], SWITCHES[name]))
    return [name, { byDefault, sections, requires }]
  })
  expect(Object.fromEntries(stated)).toEqual(Object.fromEntries(actual))
})

test('config/sections.yaml names the plugin of every built-in section', () => {
  const owners = PLUGINS.flatMap(({ name, config = {} }) =>
    Object.keys(config)
      .filter((section) => !section.includes('.'))
      .map((section) => [section, name]),
  )
  const listed = parse(readFileSync(join(REPOSITORY, 'config/sections.yaml'), 'utf8'))
  expect(listed).toEqual(Object.fromEntries(owners))
})
