import { definePlugin, token } from '../../kernel/index.js'
import { HealthCheck } from '../health/index.js'
import { Logger } from '../logging/index.js'
import { RedisConnections } from './connections.js'
import { redisCheck } from './health-check.js'
import { redisSchema } from './settings.js'

/**
 * The ones that the config describes. A test may bind others as `RedisConnections`, and then closes
 * those itself.
 */
const ConfiguredConnections = token<RedisConnections>('ConfiguredRedisConnections')

export default definePlugin({
  name: 'redis',
  requires: ['logging'],
  config: { redis: redisSchema },

  register({ app, container, config }) {
    const connections = new RedisConnections(config.redis, {
      root: app.root,
      log: (level, message) => container.get(Logger)[level](message),
    })
    container.bind(ConfiguredConnections).toConstantValue(connections)
    container.bind(RedisConnections).toConstantValue(connections)
    container.bind(HealthCheck).toResolvedValue(redisCheck, [RedisConnections])
  },

  shutdown: ({ container }) => container.get(ConfiguredConnections).close(),
})
