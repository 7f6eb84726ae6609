import { definePlugin } from '../../kernel/index.js'
import { NamedFilter } from '../routing/index.js'
import { loadNetworkReader } from './network.js'
import { RateLimiters } from './rate-limiters.js'
import { apiLimitSchema, limiterNames, rateLimitSchema } from './settings.js'
import { BUILT_IN_STORES } from './stores/index.js'
import { RateLimitStoreProvider } from './stores/rate-limit-store.js'

export default definePlugin({
  name: 'rate-limit',
  requires: ['routing', 'redis'],
  config: { rate_limit: rateLimitSchema, api_limit: apiLimitSchema },

  async register({ app, container, config }) {
    const networkReader = await loadNetworkReader()
    container.bind(RateLimiters).toConstantValue(new RateLimiters(app, config, networkReader))
    for (const provider of BUILT_IN_STORES)
      container.bind(RateLimitStoreProvider).toConstantValue(provider)
    for (const name of limiterNames(config)) {
      const filterOf = (limiters: RateLimiters) => ({ name, filter: limiters.get(name).filter })
      container.bind(NamedFilter).toResolvedValue(filterOf, [RateLimiters])
    }
  },

  boot: ({ container }) => container.get(RateLimiters).defineConfigured(),

  shutdown: ({ container }) => container.get(RateLimiters).close(),
})
