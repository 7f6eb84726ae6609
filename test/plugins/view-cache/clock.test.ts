import { Clock } from 'myelin'
import { CacheStorageFactory, cached } from 'myelin/view-cache'
import { testWith } from '../../support/servers/index.js'
import { site } from './site.js'
import { entriesOf, ownRedis } from './stores/fixtures.js'

const START_MS = Date.UTC(2001, 0, 1)

async function siteAt(cache) {
  const clock = { ms: START_MS, now: () => clock.ms }
  const rebind = (container) => container.rebind(Clock).toConstantValue(clock)
  return {
    clock,
    app: await site({ 'index.hbs': '{{n}}' }, { cache: { ttl: 60, ...cache }, rebind }),
  }
}

async function expectExpiryByClock(cache) {
  const { app, clock } = await siteAt({ gc_probability: 0, ...cache })
  let loads = 0
  const show = () => app.show(cached('key', () => ({ n: ++loads })))
  expect(await show()).toBe('1')
  clock.ms += 59_999
  expect([await show(), await app.cache.gc()]).toEqual(['1', 0])
  clock.ms += 1
  expect([await app.cache.gc(), await show()]).toEqual([1, '2'])
}

test.each(['file', 'memory'])('a view in the %s store expires by the Clock', (storage) =>
  expectExpiryByClock({ storage }),
)

testWith('redis')('a view in Redis expires by the Clock', async () => {
  await expectExpiryByClock((await ownRedis()).keys)
})

test("a page in the process's memory expires by the Clock", async () => {
  const { app, clock } = await siteAt({})
  for (const stepMs of [0, 59_999, 1]) {
    clock.ms += stepMs
    await app.show({ n: 1 })
  }
  expect(app.seen).toEqual(['miss', 'hit', 'miss'])
})

test("the factory's store takes the application's Clock, even one with fractions", async () => {
  const { app, clock } = await siteAt({})
  const store = CacheStorageFactory.create({ path: 'other' }, app)
  clock.ms += 0.5
  await store.write('a', 'text', 1)
  expect(await entriesOf(store)).toMatchObject([
    { createdAt: START_MS, expiresAt: START_MS + 1000 },
  ])
})
