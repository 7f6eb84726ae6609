import { join } from 'node:path'
import fc from 'fast-check'
import { CacheStorageFactory } from 'myelin/view-cache'
import { project, testApp } from '../../../support/project.js'
import { testWith } from '../../../support/servers/index.js'
import { ownCluster } from '../../../support/servers/redis.js'
import { entriesOf, keysOf, openStore, ownRedis, writeExpired } from './fixtures.js'

async function onCluster() {
  const { addresses } = await ownCluster()
  const app = await testApp({}, { config: { redis: { cluster: addresses, timeout: 20 } } })
  return CacheStorageFactory.create({ storage: 'redis' }, app)
}

const redis = { it: testWith('redis'), expiresByItself: true }
const STORES = [
  { name: 'file', it: test, open: () => openStore({ path: join(project(), 'not/made/yet') }) },
  { name: 'memory', it: test, open: () => openStore({ storage: 'memory' }) },
  { name: 'Redis', ...redis, open: async () => openStore((await ownRedis()).keys) },
  { name: 'Redis Cluster', ...redis, open: onCluster },
]

describe.each(STORES)('the $name store', ({ it, open, expiresByItself }) => {
  it('starts empty', async () => {
    const store = await open()
    expect(await store.read('html/a')).toBeUndefined()
    expect([await store.exists('html/a'), await store.isExpired('html/a')]).toEqual([false, true])
    expect([await store.delete('html/a'), await store.clear(), await store.gc()]).toEqual([
      false,
      0,
      0,
    ])
    expect(await entriesOf(store)).toEqual([])
  })

  it('writes, replaces, describes and deletes an entry', async () => {
    const store = await open()
    const began = Date.now()
    await store.write('html/a', 'first', 5000)
    await store.write('html/a', 'é\n', 600)
    expect(await store.read('html/a')).toBe('é\n')
    expect([await store.exists('html/a'), await store.isExpired('html/a')]).toEqual([true, false])
    const entries = await entriesOf(store)
    const [{ createdAt }] = entries
    expect(entries).toEqual([{ key: 'html/a', size: 3, createdAt, expiresAt: createdAt + 600_000 }])
    expect(createdAt).toBeGreaterThanOrEqual(began)
    expect([await store.delete('html/a'), await store.exists('html/a')]).toEqual([true, false])
  })

  it('gives back any text under any key', async () => {
    const store = await open()
    const anyKey = fc.string({ unit: 'binary', minLength: 1, maxLength: 100 })
    const examples = [
      ['../../up', ''],
      ['html/*', '\uFEFF\r\n\0'],
      ['\0'.repeat(250), 'x'.repeat(1_000_000)],
    ]
    const roundTrip = fc.asyncProperty(
      anyKey,
      fc.string({ unit: 'binary' }),
      async (key, content) => {
        await store.write(key, content, 1e15)
        expect(await store.read(key)).toBe(content)
        expect(await keysOf(store)).toEqual([key])
        expect(await store.clear()).toBe(1)
      },
    )
    await fc.assert(roundTrip, { numRuns: 40, examples })
  })

  it('hides an expired entry, and gc removes no other', async () => {
    const store = await open()
    await store.write('html/fresh', 'new', 600)
    for (const key of ['html/a', 'html/b', 'json/a']) await writeExpired(store, key)
    expect(await store.read('html/a')).toBeUndefined()
    expect([await store.exists('html/a'), await store.isExpired('html/a')]).toEqual([false, true])
    expect([await store.gc('html'), await store.gc()]).toEqual(expiresByItself ? [0, 0] : [2, 1])
    expect(await keysOf(store)).toEqual(['html/fresh'])
  })

  it('clears one format, taken literally, or all', async () => {
    const store = await open()
    for (const key of ['html/a', 'html/b', 'html5/a', 'json/a']) await store.write(key, 'page', 600)
    for (const format of ['', '*', 'htm', '..']) expect(await store.clear(format)).toBe(0)
    expect(await store.clear('html')).toBe(2)
    expect(await keysOf(store)).toEqual(['html5/a', 'json/a'])
    expect([await store.clear(), await keysOf(store)]).toEqual([2, []])
  })

  it('counts each of many entries once when two clear at a time', async () => {
    const store = await open()
    for (let index = 0; index < 1200; index++) await store.write(`html/${index}`, 'page', 600)
    expect(await keysOf(store)).toHaveLength(1200)
    const [first, second] = await Promise.all([store.clear(), store.clear('html')])
    expect(first + second).toBe(1200)
  })

  it('shows readers only whole entries while writers race', async () => {
    const store = await open()
    const pages = ['a', 'b', 'c'].map((letter, index) => letter.repeat(100_000 * (index + 1)))
    await store.write('html/a', pages[0], 600)
    const race = async (page) => {
      for (let round = 0; round < 10; round++) {
        const [, seen] = await Promise.all([store.write('html/a', page, 600), store.read('html/a')])
        expect(pages.includes(seen)).toBe(true)
      }
    }
    await Promise.all(pages.map(race))
  })

  it('refuses a wrong key, content or time to live, and keeps what it had', async () => {
    const store = await open()
    await store.write('html/a', 'kept', 600)
    const times = [0, -1, NaN, Infinity, undefined, '60'].map((ttl) => ['html/a', 'page', ttl])
    for (const entry of [
      ...times,
      ['', 'page', 1],
      ['k'.repeat(251), 'page', 1],
      ['html/a', {}, 1],
    ]) {
      await expect(store.write(...entry)).rejects.toMatchObject({ code: 'E_CACHE_ENTRY' })
    }
    expect(await store.read('html/a')).toBe('kept')
  })
})
