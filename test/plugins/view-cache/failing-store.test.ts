import { CacheStorageFactory, CacheStoreProvider, cached } from 'myelin/view-cache'
import { eventually } from '../../support/process.js'
import { ownServer, testWith } from '../../support/servers/index.js'
import { site } from './site.js'

const VIEWS = { 'index.hbs': '{{n}}' }
const logged = (app, text) => app.logs.filter(({ msg }) => msg.includes(text)).length

/** A memory store whose calls go to `state.fault` while that is set. */
async function withFaults(cache) {
  const state = { fault: undefined, calls: [] }
  const memory = CacheStorageFactory.create({ storage: 'memory' })
  const method =
    (name) =>
    (...args) => {
      state.calls.push(args[0])
      return state.fault ? state.fault(name) : memory[name](...args)
    }
  const store = Object.fromEntries(
    ['read', 'write', 'delete', 'clear', 'gc'].map((name) => [name, method(name)]),
  )
  const bind = (container) =>
    container.bind(CacheStoreProvider).toConstantValue({ name: 'own', create: () => store })
  return [
    await site(VIEWS, { bind, cache: { storage: 'own', gc_probability: 0, ...cache } }),
    state,
  ]
}

test.each([
  ['rejects', () => Promise.reject(new Error('gone'))],
  ['throws', () => JSON.parse('')],
  ['hangs', () => new Promise(() => {})],
])(
  'a store that %s fails no page, is left alone, and is used again when it is back',
  async (_, fault) => {
    const [app, state] = await withFaults()
    state.fault = fault
    for (let n = 0; n < 20; n++) {
      expect(await app.show({ n })).toBe(String(n))
      expect(await app.show(cached('k', () => ({ n })))).toBe(String(n))
    }
    expect(state.calls.filter((key) => key.startsWith('html/'))).toEqual([])
    await app.show({ n: 0 })
    expect(app.seen.at(-1)).toBe('hit')
    expect(logged(app, 'without its store')).toBe(1)

    state.fault = undefined
    await eventually(() => logged(app, 'store works again'))
    await app.show(cached('k', () => ({ n: 'kept' })))
    expect(await app.show(cached('k', () => ({ n: 'not loaded' })))).toBe('kept')
  },
)

test('an invalidation that the store missed is made up for before anything is read', async () => {
  const [app, state] = await withFaults()
  await app.show(cached('k', () => ({ n: 'old' })))
  state.fault = () => Promise.reject(new Error('gone'))
  expect(await app.cache.invalidate('k')).toBe(false)
  state.fault = undefined
  await eventually(() => logged(app, 'store works again'))
  expect(await app.show(cached('k', () => ({ n: 'new' })))).toBe('new')
})

test.each(['not JSON', 'null', '{"version":2,"page":"x","expiresAt":9e15}'])(
  'the entry %s is a miss',
  async (text) => {
    const [app, state] = await withFaults()
    state.fault = async () => text
    expect([await app.show({ n: 1 }), ...app.seen]).toEqual(['1', 'miss'])
  },
)

test('the tier answers without the store, and drops pages past its limit', async () => {
  const [app, state] = await withFaults({ memory_limit: '4kb' })
  const readsFor = async (n) => {
    state.calls.length = 0
    await app.show({ n })
    return state.calls.filter((key) => key.startsWith('html/')).length
  }
  for (let n = 0; n < 30; n++) await app.show({ n })
  expect([await readsFor(29), await readsFor(0)]).toEqual([0, 1])
})

test('a cache folder that is a file fails no page', async () => {
  const app = await site(VIEWS, { cache: { path: 'package.json' } })
  expect(await app.show({ n: 1 })).toBe('1')
  expect(logged(app, 'Check cache.path')).toBeGreaterThan(0)
})

testWith('redis')('Redis hangs, stops and returns', async () => {
  const redis = await ownServer('redis')
  const app = await site(VIEWS, { cache: { storage: 'redis', redis_url: redis.url } })
  let n = 0
  const show = () => app.show(cached('k', () => ({ n: ++n })))
  const isCaching = async () => (await show()) === (await show())
  await eventually(isCaching)
  for (const [fail, recover] of [
    ['pause', 'resume'],
    ['stop', 'start'],
  ]) {
    await redis[fail]()
    expect(await isCaching()).toBe(false)
    await redis[recover]()
    await eventually(isCaching)
  }
})
