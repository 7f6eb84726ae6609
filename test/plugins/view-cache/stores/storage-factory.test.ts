import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { definePlugin } from 'myelin'
import { CacheStorageFactory, CacheStoreProvider } from 'myelin/view-cache'
import { project, testApp } from '../../../support/project.js'
import { testWith } from '../../../support/servers/index.js'
import { openStore, ownRedis } from './fixtures.js'

const { create, createAutoDetect, isAvailable } = CacheStorageFactory

test('names a wrong store or key', () => {
  expect(() => create({ storage: 'fiel' })).toThrow(/E_CACHE_STORE .*Did you mean "file"/)
  expect(() => create({ pth: 'x' })).toThrow(/E_CONFIG .*Did you mean "path"/)
})

test('a store is available if it exists and can be written', async () => {
  const root = project()
  expect(await isAvailable('memory')).toBe(true)
  expect(await isAvailable('floppy')).toBe(false)
  expect(await isAvailable('file', { path: join(root, 'cache') })).toBe(true)
  expect(await isAvailable('file', { path: join(root, 'package.json/cache') })).toBe(false)
  expect(readdirSync(join(root, 'cache'))).toEqual([])
})

testWith('redis')('detects Redis, then the folder, then memory', async () => {
  const { server, client, keys } = await ownRedis()
  const root = project()
  const roundTrip = async (options) => {
    const store = await createAutoDetect({ ...keys, ...options })
    await store.write('html/a', 'page', 600)
    expect(await store.read('html/a')).toBe('page')
    await store.close()
  }
  await roundTrip({ path: join(root, 'cache') })
  expect([await client.dbsize(), readdirSync(root).includes('cache')]).toEqual([1, false])
  server.pause()
  await roundTrip({ path: join(root, 'cache'), redis_timeout: 0.2 })
  expect(readdirSync(join(root, 'cache'))).toHaveLength(1)
  await roundTrip({ path: join(root, 'package.json'), redis_timeout: 0.2 })
})

testWith('redis')('with an application, uses its root and its `redis` section', async () => {
  const { server, client } = await ownRedis()
  const app = await testApp({}, { config: { redis: { url: server.url, prefix: 'shop:' } } })
  await create({ path: 'pages' }, app).write('html/a', 'page', 600)
  await create({ storage: 'redis' }, app).write('html/a', 'page', 600)
  expect(readdirSync(app.path('pages'))).toHaveLength(1)
  expect(await client.keys('shop:*')).toHaveLength(1)
})

test.each(['own', 'file'])('a plugin provides the store "%s"', async (name) => {
  const inner = openStore({ storage: 'memory' })
  const calls = []
  const provider = { name, create: (...args) => calls.push(args) && inner }
  const plugin = definePlugin({
    name: 'own-store',
    register: ({ container }) => container.bind(CacheStoreProvider).toConstantValue(provider),
  })
  const app = await testApp({}, { plugins: [plugin] })
  await create({ storage: name, ttl: 7 }, app).write('html/a', 'page', 600)
  expect(await inner.read('html/a')).toBe('page')
  expect(calls[0][0].ttl).toBe(7)
  expect(calls[0][1]).toBe(app)
  expect(await isAvailable(name, {}, app)).toBe(true)
})
