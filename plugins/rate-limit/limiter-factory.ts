import { type Application, Clock } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import { loadNetworkReader } from './network.js'
import { RateLimiter } from './rate-limiter.js'
import type { RateLimiterSettings } from './settings.js'
import { storeFor } from './stores/index.js'

/** Makes a limiter and its store. `place` says where `storage` was set. */
export type LimiterFactory = (settings: RateLimiterSettings, place: string) => RateLimiter

export async function loadLimiterFactory(app: Application): Promise<LimiterFactory> {
  const networkReader = await loadNetworkReader()
  const { container, events } = app
  return (settings, place) => {
    const store = settings.enabled ? storeFor(app, settings, place) : undefined
    const services = { clock: container.get(Clock), events, logger: container.get(Logger) }
    return new RateLimiter(settings, store, networkReader(settings.ipv6_prefix), services)
  }
}
