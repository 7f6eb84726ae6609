import { type RedisConnection, type RedisConnections, namesRedisServer } from '../../redis/index.js'
import type { SessionSettings } from '../settings.js'
import { cookieStore } from './cookie-store.js'
import { RedisStore } from './redis-store.js'
import type { SessionStore } from './session-store.js'

/** The store that `session.storage` asks for. */
export function configuredStore(
  connections: RedisConnections,
  settings: SessionSettings,
): SessionStore {
  const redis = configuredRedis(connections, settings)
  return redis ? new RedisStore(redis) : cookieStore
}

/** Undefined with cookie storage. */
export function configuredRedis(
  connections: RedisConnections,
  settings: SessionSettings,
): RedisConnection | undefined {
  const hasServer = connections.isConfigured || namesRedisServer(settings)
  const storage = settings.storage ?? (hasServer ? 'redis' : 'cookie')
  return storage === 'redis' ? connections.get(settings) : undefined
}
