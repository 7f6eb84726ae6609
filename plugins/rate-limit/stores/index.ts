import { type Application, Clock, MyelinError, suggest } from '../../../kernel/index.js'
import { RedisConnections, namesRedisServer } from '../../redis/index.js'
import type { RateLimiterSettings } from '../settings.js'
import { FileStore } from './file-store.js'
import { MemoryStore } from './memory-store.js'
import { type RateLimitStore, RateLimitStoreProvider } from './rate-limit-store.js'
import { RedisStore } from './redis-store.js'

export const BUILT_IN_STORES: RateLimitStoreProvider[] = [
  {
    name: 'memory',
    create: (settings, app) =>
      new MemoryStore(app.container.get(Clock), settings.window, settings.max_clients),
  },
  {
    name: 'file',
    create: (settings, app) =>
      new FileStore(app.container.get(Clock), app.path(settings.file_path), settings),
  },
  {
    name: 'redis',
    create: (settings, app) => {
      const connection = app.container.get(RedisConnections).get(settings)
      return new RedisStore(app.container.get(Clock), connection, settings)
    },
  },
]

/** `place` says where `storage` was set. */
export function storeFor(
  app: Application,
  settings: RateLimiterSettings,
  place: string,
): RateLimitStore {
  const hasRedis = namesRedisServer(settings) || app.container.get(RedisConnections).isConfigured
  const storage = settings.storage ?? (hasRedis ? 'redis' : 'memory')
  const providers = app.container.getAll(RateLimitStoreProvider)
  const provider = providers.findLast(({ name }) => name === storage)
  if (provider) return provider.create(settings, app)
  const names = providers.map(({ name }) => name)
  const hint =
    suggest(storage, names) ||
    ` Use one of ${names.join(', ')}, or turn on the plugin that provides it.`
  throw new MyelinError('E_RATE_LIMITER', `${place}: there is no storage "${storage}".${hint}`)
}
