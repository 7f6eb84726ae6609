import { createHash } from 'node:crypto'
import { Redis } from 'ioredis'
import { CacheStorageFactory } from 'myelin/view-cache'
import { afterThisTest } from '../../../support/clean-up.js'
import { eventually } from '../../../support/process.js'
import { ownServer } from '../../../support/servers/index.js'

export const digest = (key) => createHash('sha256').update(key).digest('hex')

/** A store for the current test, which collects only when told to. */
export function openStore(options) {
  const store = CacheStorageFactory.create({ gc_probability: 0, ...options })
  afterThisTest(() => store.close())
  return store
}

/** A Redis server for the current test, a client of it, and the `cache` keys that name it. */
export async function ownRedis() {
  const server = await ownServer('redis')
  const client = new Redis(server.url).on('error', () => {})
  afterThisTest(() => client.disconnect())
  return { server, client, keys: { storage: 'redis', redis_url: server.url, redis_timeout: 20 } }
}

export async function writeExpired(store, key, content = 'old') {
  await store.write(key, content, 0.001)
  const written = Date.now()
  await eventually(() => Date.now() > written + 2)
}

export async function entriesOf(store) {
  const entries = []
  for await (const entry of store.entries()) entries.push(entry)
  return entries.sort((a, b) => a.key.localeCompare(b.key))
}

export const keysOf = async (store) => (await entriesOf(store)).map(({ key }) => key)
