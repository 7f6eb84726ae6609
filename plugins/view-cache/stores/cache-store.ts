import { type Application, token } from '../../../kernel/index.js'
import type { CacheSettings } from '../settings.js'

/**
 * What a store knows of an entry without reading its content. Times are milliseconds since 1970.
 */
export interface CacheEntryInfo {
  key: string
  /** Of the content, in bytes. */
  size: number
  createdAt: number
  expiresAt: number
}

/** Keeps rendered views. The view cache's keys are `<format>/<hex digest>`. */
export interface CacheStore {
  /** Undefined for an entry that is missing, expired or damaged. */
  read(key: string): Promise<string | undefined>
  write(key: string, content: string, ttlSeconds: number): Promise<void>
  /** Whether `read` would find it. */
  exists(key: string): Promise<boolean>
  /** Whether there was an entry to remove. */
  delete(key: string): Promise<boolean>
  /** Removes every entry, or those whose key starts with `<format>/`. Gives how many. */
  clear(format?: string): Promise<number>
  /** True for a missing entry too. */
  isExpired(key: string): Promise<boolean>
  /** Like `clear`, for expired entries only. */
  gc(format?: string): Promise<number>
  /** Expired ones too. `mvc:cache:stats` needs it. */
  entries?(): AsyncIterable<CacheEntryInfo>
  /** Releases what the store itself opened. */
  close?(): Promise<void>
}

/**
 * Extension point: a store that `cache.storage` can name. One with the name of a built-in store
 * replaces it.
 */
export interface CacheStoreProvider {
  name: string
  create(settings: CacheSettings, app: Application): CacheStore
}
export const CacheStoreProvider = token<CacheStoreProvider>('CacheStoreProvider')
