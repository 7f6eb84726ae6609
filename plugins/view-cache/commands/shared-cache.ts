import { type Application, MyelinError } from '../../../kernel/index.js'
import { ViewCache } from '../view-cache.js'

/**
 * The cache that a command has in common with the servers. A memory store would only ever look
 * empty to it.
 */
export function sharedCache(app: Application): ViewCache {
  if (app.config.get('cache.storage') !== 'memory') return app.container.get(ViewCache)
  throw new MyelinError(
    'E_CACHE_STORE',
    `${app.config.origin('cache.storage')}: the memory store lives inside each server process, where no command ` +
      'can reach it. Restart the server to empty it, or use the file or redis store.',
  )
}
