import type { Application } from '../../kernel/index.js'
import { ViewCache } from './view-cache.js'

/**
 * Removes the view cache's expired entries, and gives how many. An application with no view cache
 * has none.
 */
export async function clearExpiredCache(app: Application): Promise<number> {
  return app.hasPlugin('view-cache') ? app.container.get(ViewCache).gc() : 0
}
