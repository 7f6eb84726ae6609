import { randomBytes } from 'node:crypto'
import { type Application, YamlNode, validateYaml } from '../../../kernel/index.js'
import { type CacheOptions, type CacheSettings, cacheSchema } from '../settings.js'
import type { CacheStore } from './cache-store.js'
import { storeFor } from './store-for.js'

const PROBE_SECONDS = 60

/**
 * Makes stores from the keys of the `cache` section. Given an application, it takes paths from its
 * root, shares its Redis connections and knows its plugins' stores. Without one, `close()` the
 * store when done.
 */
export const CacheStorageFactory = {
  create(options: CacheOptions = {}, app?: Application): CacheStore {
    return storeFor(app, settingsFrom(options))
  },

  /** The first of Redis, file and memory that is available. */
  async createAutoDetect(options: CacheOptions = {}, app?: Application): Promise<CacheStore> {
    for (const storage of ['redis', 'file']) {
      const isAvailable = await CacheStorageFactory.isAvailable(storage, options, app)
      if (isAvailable) return CacheStorageFactory.create({ ...options, storage }, app)
    }
    return CacheStorageFactory.create({ ...options, storage: 'memory' }, app)
  },

  /**
   * Whether there is such a store, and an entry can be written to it and removed. Only wrong
   * options throw.
   */
  async isAvailable(
    storage: string,
    options: CacheOptions = {},
    app?: Application,
  ): Promise<boolean> {
    const settings = { ...settingsFrom(options), storage, gc_probability: 0 }
    const key = `probe/${randomBytes(16).toString('hex')}`
    let store: CacheStore | undefined
    try {
      store = storeFor(app, settings)
      await store.write(key, '', PROBE_SECONDS)
      return await store.delete(key)
    } catch {
      return false
    } finally {
      await store?.close?.()
    }
  },
}

function settingsFrom(options: CacheOptions): CacheSettings {
  return validateYaml(
    YamlNode.from(options, 'CacheStorageFactory'),
    cacheSchema,
    'E_CONFIG',
    'cache',
  )
}
