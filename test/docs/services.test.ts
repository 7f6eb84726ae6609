import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'yaml'
import { REPOSITORY } from '../support/process.js'
import { testApp } from '../support/project.js'
import { codeIn, pageAt, rowsUnder } from './manual.js'

const read = (path) => readFileSync(join(REPOSITORY, path), 'utf8')
const PLUGINS = Object.keys(parse(read('config/default.yaml')).plugins)
const PAGE = pageAt('docs/extending/services.md')
const LISTED = rowsUnder(PAGE, 'Service', 'From', 'Lifetime').flatMap(
  ({ cells: [names, from, lifetime] }) =>
    codeIn(names).map((name) => ({ name, from: codeIn(from)[0], lifetime })),
)

function everythingOn() {
  const config = {
    plugins: Object.fromEntries(PLUGINS.map((name) => [name, true])),
    database: { url: 'sqlite::memory:' },
    patterns: { memcached: { url: 'memcached://127.0.0.1:1' } },
  }
  return testApp({}, { config })
}

test('each export that is bound is a listed service, a fixed one or an extension point', async () => {
  const { container } = await everythingOn()
  const bound = new Set()
  for (const from of ['myelin', ...PLUGINS.map((name) => `myelin/${name}`)]) {
    for (const [name, value] of Object.entries(await import(from))) {
      const mayBeToken = typeof value === 'function' || typeof value === 'symbol'
      if (mayBeToken && container.isCurrentBound(value)) bound.add(name)
    }
  }
  const others = [
    ...rowsUnder(PAGE, 'Fixed service').flatMap(({ cells }) => codeIn(cells[0])),
    ...rowsUnder(pageAt('docs/start/architecture.md'), 'From', 'Token').flatMap(({ cells }) =>
      codeIn(cells[1]),
    ),
  ]
  expect([...bound].filter((name) => !others.includes(name)).sort()).toEqual(
    LISTED.map(({ name }) => name).sort(),
  )
})

test('each listed service has its lifetime, and a test that rebinds it', async () => {
  const { container } = await everythingOn()
  for (const { name, from, lifetime } of LISTED) {
    const service = (await import(from))[name]
    if (lifetime === 'Scoped') expect(() => container.get(service)).toThrow('E_NO_SCOPE')
    else expect([name, container.get(service) === container.get(service)]).toEqual([name, true])
    const plugin = from.split('/')[1] ?? 'logging'
    expect(read(`test/rebinding/${plugin}.test.ts`)).toMatch(new RegExp(`\\b${name}\\b`))
  }
})
