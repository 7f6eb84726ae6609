import type { CacheSettings } from '../settings.js'
import type { CacheStore } from './cache-store.js'

type GcSettings = Pick<CacheSettings, 'gc_probability' | 'gc_divisor'>

/**
 * The probability to the nearest step of 1 / divisor. Only 0 means never, or a disk could fill
 * unnoticed.
 */
export function chanceOfCollecting({
  gc_probability: probability,
  gc_divisor: divisor,
}: GcSettings): number {
  return probability && Math.max(Math.round(probability * divisor), 1) / divisor
}

/** Makes some writes start `gc`. No write waits for it or fails with it, and one runs at a time. */
export function collectingOnWrite(
  store: CacheStore,
  settings: GcSettings,
  onFailure: (error: unknown) => void,
): CacheStore {
  const chance = chanceOfCollecting(settings)
  let collecting: Promise<void> | undefined
  const collect = async () => void (await store.gc())
  return {
    read: (key) => store.read(key),
    exists: (key) => store.exists(key),
    isExpired: (key) => store.isExpired(key),
    delete: (key) => store.delete(key),
    clear: (format) => store.clear(format),
    gc: (format) => store.gc(format),
    entries: store.entries?.bind(store),

    async write(key, content, ttlSeconds) {
      // Before the write, which a disk full of expired entries would fail.
      if (!collecting && Math.random() < chance) {
        collecting = collect()
          .catch(onFailure)
          .finally(() => (collecting = undefined))
      }
      await store.write(key, content, ttlSeconds)
    },

    async close() {
      await store.close?.()
    },
  }
}
