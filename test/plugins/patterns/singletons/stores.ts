import { once } from 'node:events'
import { connect as connectTo } from 'node:net'
import { MemcacheClient } from 'memcache-client'
import {
  MemcacheSingleton,
  MemcachedConnection,
  MemorySingleton,
  RedisSingleton,
  SessionSingleton,
} from 'myelin/patterns'
import { RedisConnections } from 'myelin/redis'
import { afterThisTest } from '../../../support/clean-up.js'
import { ownServer, testWith } from '../../../support/servers/index.js'

/** A session over `data`, which stands for what lasts between a visitor's requests. */
export function sessionOver(data = new Map()) {
  return {
    get: (key) => (data.has(key) ? JSON.parse(data.get(key)) : undefined),
    set: (key, value) => data.set(key, JSON.stringify(value)),
    forget: (key) => data.delete(key),
  }
}

export function memcachedAt(url, settings) {
  const connection = new MemcachedConnection({ url, ...settings })
  afterThisTest(() => connection.close())
  return connection
}

function redisAt(url, prefix) {
  const connections = new RedisConnections({ url, prefix, timeout: 30 })
  afterThisTest(() => connections.close())
  return connections.get()
}

// `open()` gives `source`, `again()` for the same state as a later request or another process reaches it, and
// `stranger`, which must not see that state. `raw` reads and writes the stored text behind the singleton's back.
export const MEMORY = {
  name: 'memory',
  test,
  Base: MemorySingleton,
  open() {
    const source = {}
    return { source, again: () => source, stranger: {} }
  },
}

export const SESSION = {
  name: 'session',
  test,
  Base: SessionSingleton,
  keyMethod: 'getSessionKey',
  open() {
    const raw = new Map()
    return { source: sessionOver(raw), again: () => sessionOver(raw), stranger: sessionOver(), raw }
  },
}

export const REDIS = {
  name: 'Redis',
  test: testWith('redis'),
  Base: RedisSingleton,
  keyMethod: 'getRedisKey',
  configFor: (url) => ({ redis: { url, prefix: 'shop:', timeout: 30 } }),
  async open() {
    const server = await ownServer('redis')
    const again = () => redisAt(server.url, 'shop:')
    const source = again()
    const raw = {
      get: (key) => source.run((client) => client.get(`shop:${key}`)),
      set: (key, text) => source.run((client) => client.set(`shop:${key}`, text)),
      ttl: (key) => source.run((client) => client.ttl(`shop:${key}`)),
    }
    return { server, source, again, stranger: redisAt(server.url, 'blog:'), raw }
  },
}

export const MEMCACHED = {
  name: 'Memcached',
  test: testWith('memcached'),
  Base: MemcacheSingleton,
  keyMethod: 'getMemcacheKey',
  configFor: (url) => ({
    plugins: { patterns: true },
    patterns: { memcached: { url, prefix: 'shop:', timeout: 30 } },
  }),
  async open() {
    const server = await ownServer('memcached')
    const connect = (prefix) => memcachedAt(server.url, { prefix, timeout: 30 })
    const client = new MemcacheClient({ server: `127.0.0.1:${server.port}`, cmdTimeout: 30_000 })
    afterThisTest(() => client.shutdown())
    const raw = {
      get: async (key) => (await client.get(`shop:${key}`))?.value,
      set: (key, text) => client.set(`shop:${key}`, text),
      async ttl(key) {
        // The client cannot read the replies of meta commands.
        const socket = connectTo(server.port, '127.0.0.1').end(`mg shop:${key} t\r\n`)
        const [reply] = await once(socket, 'data')
        return Number(/ t(-?\d+)/.exec(reply)[1])
      },
    }
    return {
      server,
      source: connect('shop:'),
      again: () => connect('shop:'),
      stranger: connect('blog:'),
      raw,
    }
  },
}
