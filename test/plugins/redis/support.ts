import { RedisConnections } from 'myelin/redis'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'

/** Connections for the current test. What they log is collected in `logs`, as `level: message`. */
export function open(settings, keys) {
  const logs = []
  const connections = new RedisConnections(
    { timeout: 20, ...settings },
    { log: (level, message) => logs.push(`${level}: ${message}`) },
  )
  afterThisTest(() => connections.close())
  return { connections, redis: connections.get(keys), logs }
}

export const ping = (redis) => redis.run((client) => client.ping())

/** Tries `work` until it succeeds with something truthy. */
export const recovered = (redis, work = (client) => client.ping()) =>
  eventually(() => redis.run(work).catch(() => false))

export const failure = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, and got ${value}`)),
    (error) => error,
  )

export async function scanned(redis, prefix) {
  const keys = new Set()
  for await (const batch of redis.scan(prefix)) for (const key of batch) keys.add(key)
  return [...keys].sort()
}

/** Subscribes, and waits until that is in force. `gaps` holds what `isSubscribed` said at each. */
export async function listen(redis, channel) {
  const heard = { messages: [], gaps: [] }
  const stop = redis.subscribe(
    channel,
    (text) => heard.messages.push(text),
    () => heard.gaps.push(redis.isSubscribed(channel)),
  )
  await eventually(() => redis.isSubscribed(channel))
  return { ...heard, stop }
}

/** How many clients a server has, beside the one that asks. */
export const clientCount = async (server) =>
  (await server.cli('client', 'list')).split('\n').length - 1
