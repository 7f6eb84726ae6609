// All that a Redis holds, as JSON that a person can read, and back.
import { Redis } from 'ioredis'

const pairs = (flat) => flat.flatMap((item, index) => (index % 2 ? [] : [[item, flat[index + 1]]]))

const TYPES = {
  string: {
    read: (redis, key) => redis.get(key),
    write: (redis, key, text) => redis.set(key, text),
  },
  hash: {
    read: (redis, key) => redis.hgetall(key),
    write: (redis, key, fields) => redis.hset(key, fields),
  },
  list: {
    read: (redis, key) => redis.lrange(key, 0, -1),
    write: (redis, key, items) => redis.rpush(key, items),
  },
  set: {
    read: (redis, key) => redis.smembers(key),
    write: (redis, key, members) => redis.sadd(key, members),
  },
  zset: {
    read: async (redis, key) => pairs(await redis.zrange(key, 0, -1, 'WITHSCORES')),
    write: (redis, key, members) =>
      Promise.all(members.map(([member, score]) => redis.zadd(key, score, member))),
  },
  stream: {
    read: (redis, key) => redis.xrange(key, '-', '+'),
    write: (redis, key, entries) =>
      Promise.all(entries.map(([id, fields]) => redis.xadd(key, id, ...fields))),
  },
}

export async function withRedis(url, work) {
  const redis = new Redis(url)
  return Promise.resolve(work(redis)).finally(() => redis.disconnect())
}

export function dumpRedis(url) {
  return withRedis(url, async (redis) => {
    const dump = {}
    for (const key of (await redis.keys('*')).sort()) {
      const type = await redis.type(key)
      dump[key] = { type, ttlMs: await redis.pttl(key), value: await TYPES[type].read(redis, key) }
    }
    return dump
  })
}

/** Each key gets the time to live that it had left. */
export function restoreRedis(url, dump) {
  return withRedis(url, async (redis) => {
    for (const [key, { type, ttlMs, value }] of Object.entries(dump)) {
      await TYPES[type].write(redis, key, value)
      if (ttlMs > 0) await redis.pexpire(key, ttlMs)
    }
  })
}
