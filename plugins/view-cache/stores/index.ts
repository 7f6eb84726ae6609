export { type CacheEntryInfo, type CacheStore, CacheStoreProvider } from './cache-store.js'
export { CacheStorageFactory } from './storage-factory.js'
export { storeFor } from './store-for.js'
