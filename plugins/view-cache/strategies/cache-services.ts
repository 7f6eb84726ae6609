import type { Rendering } from '../../mvc/index.js'
import type { Entries } from '../entries/entries.js'
import type { ViewCacheHit, ViewCacheMiss } from '../events.js'
import type { GuardedStore } from '../entries/guarded-store.js'
import type { Stamps } from '../entries/stamps.js'
import type { RenderEnvironment } from '../keys/render-environment.js'
import type { Templates } from '../keys/templates.js'

/** What automatic and keyed caching share. */
export interface CacheServices {
  store: GuardedStore
  stamps: Stamps
  entries: Entries
  environment: RenderEnvironment
  templates: Templates
  announce(
    event: typeof ViewCacheHit | typeof ViewCacheMiss,
    rendering: Rendering,
    key?: string,
  ): void
}
