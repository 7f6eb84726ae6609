import type { Rendering } from '../mvc/index.js'
import type { Entries } from './entries.js'
import type { ViewCacheHit, ViewCacheMiss } from './events.js'
import type { GuardedStore } from './guarded-store.js'
import type { Stamps } from './stamps.js'
import type { Surroundings } from './surroundings.js'
import type { Templates } from './templates.js'

/** What the automatic and the keyed form share. */
export interface Parts {
  store: GuardedStore
  stamps: Stamps
  entries: Entries
  surroundings: Surroundings
  templates: Templates
  announce(
    event: typeof ViewCacheHit | typeof ViewCacheMiss,
    rendering: Rendering,
    key?: string,
  ): void
}
