import { testWith } from '../../../support/servers/index.js'
import { digest, keysOf, openStore, ownRedis } from './fixtures.js'

const it = testWith('redis')

it('clears its own keys only, whatever the prefix, and never sends KEYS or a flush', async () => {
  const { client, keys } = await ownRedis()
  const foreign = [
    'session:1',
    'app',
    `app${digest('a')}`,
    'myelin:view:notes',
    `myelin:view:${digest('a')}:lock`,
  ]
  for (const name of foreign) await client.set(name, 'mine')
  const prefixes = [undefined, '*', '???', '[a-z]pp', 'a\\pp', '[', 'myelin:view:', 'app', 'app2']
  const stores = prefixes.map((prefix) => openStore({ ...keys, redis_prefix: prefix }))
  for (const store of stores) await store.write('html/a', 'page', 600)
  for (const store of stores) {
    expect([await keysOf(store), await store.gc(), await store.clear()]).toEqual([['html/a'], 0, 1])
  }
  expect(await client.info('commandstats')).not.toMatch(/cmdstat_(keys|flush)/)
  expect((await client.keys('*')).sort()).toEqual(foreign.sort())
})

it('takes the flat keys, and leaves expiry to Redis', async () => {
  const { server, client } = await ownRedis()
  const address = {
    redis_host: '127.0.0.1',
    redis_port: server.port,
    redis_database: 3,
    redis_auth: null,
  }
  const store = openStore({
    storage: 'redis',
    ...address,
    redis_prefix: 'shop_',
    redis_persistent: false,
  })
  await store.write('html/a', 'page', 600)
  await client.select(3)
  const ttl = await client.ttl(`shop_myelin:view:${digest('html/a')}`)
  expect(ttl).toBeGreaterThan(500)
  expect(ttl).toBeLessThanOrEqual(600)
})

it('misses a damaged entry, and gc removes it', async () => {
  const { client, keys } = await ownRedis()
  const store = openStore(keys)
  await client.set(`myelin:view:${digest('html/a')}`, 'not an entry')
  expect([await store.read('html/a'), await keysOf(store), await store.gc()]).toEqual([
    undefined,
    [],
    1,
  ])
})

it('starts no scan on a write', async () => {
  const { client, keys } = await ownRedis()
  const store = openStore({ ...keys, gc_probability: 1 })
  await store.write('html/a', 'page', 600)
  await store.read('html/a')
  expect(await client.info('commandstats')).not.toContain('cmdstat_scan')
})
