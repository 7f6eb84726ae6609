import type { HealthCheck } from '../health/index.js'
import { RedisConnections } from './connections.js'

type Replacement = Pick<RedisConnections, 'isConfigured' | 'get'>

/** Pings each server in use. A replacement of another class is asked for its default server. */
export function redisCheck(connections: Replacement): HealthCheck {
  if (connections instanceof RedisConnections) {
    return { name: 'redis', applies: () => connections.isInUse, check: () => connections.ping() }
  }
  return {
    name: 'redis',
    applies: () => connections.isConfigured,
    check: () => connections.get().run((client) => client.ping()),
  }
}
