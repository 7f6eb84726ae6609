import type { EventClass } from '../../../kernel/index.js'

/**
 * The plugin that each name belongs to. A plugin that is off binds no `PluginEvent`, yet YAML may
 * name its events. Only this list tells such a name from a misspelt one.
 */
export const BUILT_IN_EVENT_OWNERS = new Map([
  ['ApplicationBooted', 'events'],
  ['RequestReceived', 'http'],
  ['Http401', 'http'],
  ['Http403', 'http'],
  ['Http404', 'http'],
  ['Http500', 'http'],
  ['QueryExecuted', 'orm'],
  ['RateLimitExceeded', 'rate-limit'],
  ['ViewCacheHit', 'view-cache'],
  ['ViewCacheMiss', 'view-cache'],
])

/** The real class, since an application may emit it while its plugin is off or replaced. */
export async function importUnboundEvent(name: string): Promise<EventClass> {
  const exports = await import(`../../${BUILT_IN_EVENT_OWNERS.get(name)}/index.js`)
  return exports[name]
}
