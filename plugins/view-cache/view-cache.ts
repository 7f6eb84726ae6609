import { providedBy } from '../../kernel/index.js'
import type { Rendering } from '../mvc/index.js'
import { cacheKeyOf, checkKey } from './cached.js'
import { STAMPS } from './entries/guarded-store.js'
import { type CacheSettings, isFormatOn } from './settings.js'
import type { CacheStore } from './stores/index.js'
import { AutomaticCaching } from './strategies/automatic-caching.js'
import type { CacheServices } from './strategies/cache-services.js'
import { KeyedCaching } from './strategies/keyed-caching.js'

/** The cache of rendered views. */
@providedBy('view-cache')
export class ViewCache {
  /**
   * The store itself. What is removed from it directly may live on in the memory of running
   * processes.
   */
  readonly store: CacheStore
  readonly #settings: CacheSettings
  readonly #services: CacheServices
  readonly #automatic: AutomaticCaching
  readonly #keyed: KeyedCaching

  /** @internal */
  constructor(store: CacheStore, services: CacheServices, settings: CacheSettings) {
    this.store = store
    this.#services = services
    this.#settings = settings
    this.#automatic = new AutomaticCaching(this.#services)
    this.#keyed = new KeyedCaching(this.#services)
  }

  /**
   * Voids every view that was cached under `key`, in every process that shares the store. If the
   * store is down it gives false, and is carried out when the store is back.
   */
  async invalidate(key: string): Promise<boolean> {
    checkKey(key, 'invalidate')
    return this.#keyed.invalidate(key)
  }

  /**
   * Removes all views, or those of a format, and gives their count. Other processes follow within a
   * second.
   */
  async clear(format?: string): Promise<number> {
    try {
      if (format === undefined) await this.store.clear(STAMPS)
      return await this.store.clear(format)
    } finally {
      await this.#services.entries.clearMemoryEverywhere()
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
    await this.#services.store.close()
    await this.store.close?.()
  }
}
