import { PluginEvent, definePlugin, token } from '../../kernel/index.js'
import { NamedFilter, Router } from '../routing/index.js'
import { loadLimiterFactory } from './limiter-factory.js'
import { RateLimitExceeded } from './rate-limit-exceeded.js'
import { RateLimiters } from './rate-limiters.js'
import { apiLimitSchema, limiterNames, rateLimitSchema } from './settings.js'
import { BUILT_IN_STORES } from './stores/index.js'
import { RateLimitStoreProvider } from './stores/rate-limit-store.js'

/** Those that the config describes, whatever is bound as `RateLimiters`. */
const ConfiguredLimiters = token<RateLimiters>('ConfiguredRateLimiters')

export default definePlugin({
  name: 'rate-limit',
  requires: ['routing', 'redis'],
  config: { rate_limit: rateLimitSchema, api_limit: apiLimitSchema },

  async register({ app, container, config }) {
    const createLimiter = await loadLimiterFactory(app)
    const router = () => container.get(Router)
    const configured = new RateLimiters(config, app.config, createLimiter, router)
    container.bind(ConfiguredLimiters).toConstantValue(configured)
    container.bind(RateLimiters).toConstantValue(configured)
    container.bind(PluginEvent).toConstantValue(RateLimitExceeded)
    for (const provider of BUILT_IN_STORES)
      container.bind(RateLimitStoreProvider).toConstantValue(provider)
    for (const name of limiterNames(config)) {
      const filterOf = (limiters: RateLimiters) => ({ name, filter: limiters.get(name).filter })
      container.bind(NamedFilter).toResolvedValue(filterOf, [RateLimiters])
    }
  },

  boot: ({ container }) => container.get(ConfiguredLimiters).defineConfigured(),

  shutdown: ({ container }) => container.get(ConfiguredLimiters).close(),
})
