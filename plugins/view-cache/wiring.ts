import type { LRUCache } from 'lru-cache'
import { type Application, Clock, type EventEmitter } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import { ViewData, type ViewWrapper } from '../mvc/index.js'
import { Router } from '../routing/index.js'
import { Entries } from './entries/entries.js'
import { GuardedStore } from './entries/guarded-store.js'
import { Stamps } from './entries/stamps.js'
import { deploymentDigest } from './keys/deployment-digest.js'
import { RenderEnvironment } from './keys/render-environment.js'
import { Templates } from './keys/templates.js'
import type { CacheSettings } from './settings.js'
import { storeFor } from './stores/index.js'
import type { CacheServices } from './strategies/cache-services.js'
import { ViewCache } from './view-cache.js'

export function createViewCache(
  app: Application,
  settings: CacheSettings,
  LruCache: typeof LRUCache,
): ViewCache {
  const { container } = app
  const logger = container.get(Logger)
  const store = storeFor(app, settings)
  const guardedStore = new GuardedStore(store, logger)
  const stamps = new Stamps(guardedStore, settings.ttl)
  const environment = new RenderEnvironment(
    container.get(Router),
    () => container.getAll(ViewData),
    () => deploymentDigest(app),
  )
  const services = {
    store: guardedStore,
    stamps,
    environment,
    entries: new Entries(LruCache, guardedStore, stamps, settings, container.get(Clock)),
    templates: new Templates(environment),
    announce: announcer(app.events, logger),
  }
  return new ViewCache(store, services, settings)
}

/**
 * A replacement with only the public methods has no `wrap`. Nothing is cached then, since its
 * `invalidate()` could not reach what was.
 */
export function wrapperOf(cache: Partial<ViewCache>): ViewWrapper {
  return cache.wrap ? (cache as ViewCache) : { wrap: (_, next) => next() }
}

/** Such a replacement has no `close` either. */
export async function closeViewCache(cache: Partial<ViewCache>): Promise<void> {
  await cache.close?.()
}

function announcer(events: EventEmitter, logger: Logger): CacheServices['announce'] {
  return (Event, { format, page, request }, key) => {
    if (!events.hasListeners(Event)) return
    const emitted = events.emit(new Event(format.name, page.file, key, request))
    emitted.catch((err) => logger.warn({ err }, `A listener of ${Event.name} failed`))
  }
}
