import { resolve } from 'node:path'
import { type Application, Clock, MyelinError, messageOf, suggest } from '../../../kernel/index.js'
import { Logger } from '../../logging/index.js'
import { RedisConnections } from '../../redis/index.js'
import type { CacheSettings } from '../settings.js'
import { type CacheStore, CacheStoreProvider } from './cache-store.js'
import { collectingOnWrite } from './collecting-store.js'
import { FileStore } from './file.js'
import { MemoryStore } from './memory.js'
import { RedisStore } from './redis.js'

const BUILT_IN = ['file', 'redis', 'memory']
/** For a store that belongs to no application. */
const SYSTEM_CLOCK: Clock = { now: () => Date.now() }

/** The store that `settings.storage` names. It touches no disk or socket until it is used. */
export function storeFor(app: Application | undefined, settings: CacheSettings): CacheStore {
  const { storage } = settings
  const clock = app?.container.get(Clock) ?? SYSTEM_CLOCK
  const providers = app?.container.getAll(CacheStoreProvider) ?? []
  const provider = providers.findLast(({ name }) => name === storage)
  const collecting = (store: CacheStore) =>
    collectingOnWrite(store, settings, (error) => warn(app, error))

  if (app && provider) return collecting(provider.create(settings, app))
  if (storage === 'file')
    return collecting(new FileStore(resolve(app?.root ?? '', settings.path), clock))
  if (storage === 'memory') return collecting(new MemoryStore(settings.memory_limit, clock))
  if (storage === 'redis') return redisStore(app, settings, clock)

  const known = [...new Set([...BUILT_IN, ...providers.map(({ name }) => name)])]
  const place =
    app?.config.get('cache.storage') === storage ? `${app.config.origin('cache.storage')}: ` : ''
  throw new MyelinError(
    'E_CACHE_STORE',
    `${place}there is no cache store "${storage}". The stores are ${known.join(', ')}.${suggest(storage, known)}`,
  )
}

function redisStore(
  app: Application | undefined,
  settings: CacheSettings,
  clock: Clock,
): CacheStore {
  if (app?.hasPlugin('redis'))
    return new RedisStore(app.container.get(RedisConnections).get(settings), clock)
  const own = new RedisConnections()
  return Object.assign(new RedisStore(own.get(settings), clock), { close: () => own.close() })
}

function warn(app: Application | undefined, error: unknown): void {
  const message = `Expired cache entries could not be removed: ${messageOf(error)}`
  if (app?.hasPlugin('logging')) app.container.get(Logger).warn({ err: error }, message)
  else process.emitWarning(message)
}
