import type { LRUCache } from 'lru-cache'
import type { Application } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import type { Rendering } from '../mvc/index.js'
import { AutomaticForm } from './strategies/automatic-caching.js'
import { cacheKeyOf, checkKey } from './cached.js'
import { Entries } from './entries/entries.js'
import { GuardedStore, STAMPS } from './entries/guarded-store.js'
import { KeyedForm } from './strategies/keyed-caching.js'
import type { Parts } from './strategies/cache-services.js'
import { type CacheSettings, isFormatOn } from './settings.js'
import { Stamps } from './entries/stamps.js'
import { type CacheStore, storeFor } from './stores/index.js'
import { Surroundings } from './keys/render-environment.js'
import { Templates } from './keys/templates.js'

/** The cache of rendered views. */
export class ViewCache {
  /** The store itself. What is removed from it directly may live on in the memory of running processes. */
  readonly store: CacheStore
  readonly #settings: CacheSettings
  readonly #parts: Parts
  readonly #automatic: AutomaticForm
  readonly #keyed: KeyedForm

  /** @internal */
  constructor(app: Application, settings: CacheSettings, Tier: typeof LRUCache) {
    const logger = app.container.get(Logger)
    this.store = storeFor(app, settings)
    this.#settings = settings
    const store = new GuardedStore(this.store, logger)
    const stamps = new Stamps(store, settings.ttl)
    const surroundings = new Surroundings(app)
    this.#parts = {
      store,
      stamps,
      surroundings,
      entries: new Entries(Tier, store, stamps, settings),
      templates: new Templates(surroundings),
      announce(Event, { format, page, request }, key) {
        if (!app.events.hasListeners(Event)) return
        const emitted = app.events.emit(new Event(format.name, page.file, key, request))
        emitted.catch((err) => logger.warn({ err }, `A listener of ${Event.name} failed`))
      },
    }
    this.#automatic = new AutomaticForm(this.#parts)
    this.#keyed = new KeyedForm(this.#parts)
  }

  /**
   * Voids every view that was cached under `key`, in every process that shares the store. If the store is down it gives
   * false, and is carried out when the store is back.
   */
  async invalidate(key: string): Promise<boolean> {
    checkKey(key, 'invalidate')
    return this.#keyed.invalidate(key)
  }

  /** Removes all views, or those of a format, and gives their count. Other processes follow within a second. */
  async clear(format?: string): Promise<number> {
    try {
      if (format === undefined) await this.store.clear(STAMPS)
      return await this.store.clear(format)
    } finally {
      await this.#parts.entries.dropTiers()
    }
  }

  /** Removes the expired views, of all formats or of one, and gives their count. */
  async gc(format?: string): Promise<number> {
    if (format === undefined) await this.store.gc(STAMPS)
    return this.store.gc(format)
  }

  /** @internal */
  wrap(rendering: Rendering, next: () => Promise<string | Buffer>): Promise<string | Buffer> {
    if (!this.#settings.enabled) return next()
    const key = cacheKeyOf(rendering.data)
    if (key !== undefined) return this.#keyed.render(rendering, key)
    // The data of an error page has the request's id, so it would never be asked for again.
    const isOn =
      isFormatOn(this.#settings, rendering.format.name) &&
      !rendering.page.file.startsWith('http_codes/')
    return isOn ? this.#automatic.render(rendering, next) : next()
  }

  /** @internal */
  async close(): Promise<void> {
    await this.#parts.store.close()
    await this.store.close?.()
  }
}
