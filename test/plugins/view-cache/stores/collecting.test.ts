import { jest } from '@jest/globals'
import { definePlugin } from 'myelin'
import { CacheStoreProvider, ViewCache, clearExpiredCache } from 'myelin/view-cache'
import { eventually } from '../../../support/process.js'
import { project, testApp } from '../../../support/project.js'
import { keysOf, openStore, writeExpired } from './fixtures.js'

afterEach(() => jest.restoreAllMocks())

async function withGc(gc, cache) {
  const provider = { name: 'own', create: () => ({ write: async () => {}, gc }) }
  const plugin = definePlugin({
    name: 'own-store',
    register: ({ container }) => container.bind(CacheStoreProvider).toConstantValue(provider),
  })
  const app = await testApp(
    {},
    { plugins: [plugin], config: { cache: { storage: 'own', ...cache } } },
  )
  return { app, store: app.container.get(ViewCache).store }
}

test.each([
  [{}, 10],
  [{ gc_probability: 0 }, 0],
  [{ gc_probability: 1 }, 1000],
  [{ gc_probability: 0.29 }, 290],
  [{ gc_probability: 0.01, gc_divisor: 1000 }, 10],
  [{ gc_probability: 0.234, gc_divisor: 10 }, 200],
  [{ gc_probability: 0.001 }, 10],
])('with %j, %i writes in 1,000 collect', async (odds, expected) => {
  let runs = 0
  const { store } = await withGc(async () => runs++, odds)
  const random = jest.spyOn(Math, 'random')
  for (let step = 0; step < 1000; step++) {
    random.mockReturnValueOnce((step + 0.5) / 1000)
    await store.write('html/a', '', 1)
    await new Promise(setImmediate)
  }
  expect(runs).toBe(expected)
})

test('one collection runs at a time, no write waits for it, and its failure is logged', async () => {
  const running = []
  const { app, store } = await withGc(() => new Promise((_, fail) => running.push(fail)), {
    gc_probability: 1,
  })
  for (const key of ['a', 'b']) await store.write(key, '', 1)
  expect(running).toHaveLength(1)
  running[0](new Error('disk on fire'))
  await eventually(() =>
    app.logs.some(({ msg }) => msg.includes('could not be removed: disk on fire')),
  )
})

test('a write removes expired files', async () => {
  const path = project()
  await writeExpired(openStore({ path }), 'html/old')
  const store = openStore({ path, gc_probability: 1 })
  await store.write('html/new', 'page', 600)
  await eventually(async () => (await keysOf(store)).length === 1)
  expect(await keysOf(store)).toEqual(['html/new'])
})

test('clearExpiredCache gives how many it removed', async () => {
  const app = await testApp({ 'config/config.yaml': 'cache: { gc_probability: 0 }' })
  const store = openStore({ path: app.path('cache/views') })
  await store.write('html/new', 'page', 600)
  await writeExpired(store, 'html/old')
  expect([await clearExpiredCache(app), await keysOf(store)]).toEqual([1, ['html/new']])
  expect(await clearExpiredCache(await testApp())).toBe(0)
})
