export { cached } from './cached.js'
export { clearExpiredCache } from './clear-expired-cache.js'
export { ViewCacheHit, ViewCacheMiss } from './events.js'
export { default } from './plugin.js'
export type { CacheOptions, CacheSettings } from './settings.js'
export {
  type CacheEntryInfo,
  CacheStorageFactory,
  type CacheStore,
  CacheStoreProvider,
} from './stores/index.js'
export { ViewCache } from './view-cache.js'
