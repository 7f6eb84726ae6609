import { PluginEvent, definePlugin } from '../../kernel/index.js'
import { Command } from '../cli/index.js'
import { ViewWrapper } from '../mvc/index.js'
import { checkFormats } from './check-formats.js'
import { CacheClearCommand } from './commands/cache-clear.js'
import { CacheStatsCommand } from './commands/cache-stats.js'
import { ViewCacheHit, ViewCacheMiss } from './events.js'
import { cacheSchema } from './settings.js'
import { ViewCache } from './view-cache.js'
import { closeViewCache, createViewCache, wrapperOf } from './wiring.js'

export default definePlugin({
  name: 'view-cache',
  requires: ['logging', 'mvc', 'redis'],
  config: { cache: cacheSchema },

  async register({ app, container, config }) {
    const { LRUCache } = await import('lru-cache')
    container
      .bind(ViewCache)
      .toDynamicValue(() => createViewCache(app, config.cache, LRUCache))
      .inSingletonScope()
    container.bind(ViewWrapper).toResolvedValue(wrapperOf, [ViewCache])
    container.bind(PluginEvent).toConstantValue(ViewCacheHit)
    container.bind(PluginEvent).toConstantValue(ViewCacheMiss)
    container.bind(Command).toConstantValue(new CacheClearCommand())
    container.bind(Command).toConstantValue(new CacheStatsCommand())
  },

  boot({ app, container, config }) {
    checkFormats(app, config.cache)
    // A store that does not exist stops the boot, not the first page.
    container.get(ViewCache)
  },

  shutdown: ({ container }) => closeViewCache(container.get(ViewCache)),
})
