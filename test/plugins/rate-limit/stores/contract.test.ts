import { eventually } from '../../../support/process.js'
import { ownServer, testWith } from '../../../support/servers/index.js'
import { storeOpener } from './open-store.js'

const STORES = [
  ['memory', test, () => ({})],
  ['file', test, () => ({})],
  [
    'redis',
    testWith('redis'),
    async () => ({ redis_url: (await ownServer('redis')).url, redis_timeout: 30 }),
  ],
]

describe.each(STORES)('the %s store', (storage, test, place) => {
  const opener = async () => storeOpener(storage, await place())

  test('gives each of 1,000 concurrent hits its own count', async () => {
    const store = (await opener())()
    const counters = await Promise.all(Array.from({ length: 1000 }, () => store.hit('a')))
    expect(counters.map(({ count }) => count - 1).sort((a, b) => a - b)).toEqual([
      ...Array(1000).keys(),
    ])
  })

  test('keeps keys apart, whatever their text', async () => {
    const store = (await opener())()
    const keys = ['', 'a', 'A', '../a', '__proto__', 'a b\n', '*', '{a}', 'é', '2001:db8::/64']
    for (const count of [1, 2])
      for (const key of keys) expect(await store.hit(key)).toMatchObject({ count })
  })

  test('keeps limiters apart', async () => {
    const open = await opener()
    for (const name of ['login', 'Login', 'search'])
      expect(await open({ name }).hit('a')).toMatchObject({ count: 1 })
  })

  test('opens a window at the first hit', async () => {
    const store = (await opener())()
    const began = Date.now()
    const { resetsAt } = await store.hit('a')
    expect(resetsAt).toBeGreaterThanOrEqual(began + 600_000)
    expect(resetsAt).toBeLessThanOrEqual(Date.now() + 600_000)
  })

  test('starts again when the window ends, though the hits never pause', async () => {
    const store = (await opener())({ window: 0.3 })
    await eventually(async () => (await store.hit('a')).count > 1)
    const fresh = await eventually(async () => {
      const counter = await store.hit('a')
      return counter.count === 1 && counter
    })
    expect(fresh.resetsAt).toBeLessThanOrEqual(Date.now() + 300)
  })

  if (storage === 'memory') return

  test('shares counts with another instance, and cuts a window that the config has shortened', async () => {
    const open = await opener()
    await open({ window: 86_400 }).hit('a')
    const { count, resetsAt } = await open({ window: 600 }).hit('a')
    expect(count).toBe(2)
    expect(resetsAt).toBeLessThanOrEqual(Date.now() + 600_000)
  })
})
