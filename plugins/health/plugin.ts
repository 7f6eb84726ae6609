import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { HealthCheck } from './health-check.js'
import { probes } from './probes.js'
import { Readiness, checkNames } from './readiness.js'
import { healthSchema } from './settings.js'

export default definePlugin({
  name: 'health',
  requires: ['http'],
  config: { health: healthSchema },

  boot({ app, container, config }) {
    const checks = container.getAll(HealthCheck)
    checkNames(checks, config.health.optional, app.config.origin('health.optional'))
    const readiness = new Readiness(checks, config.health, container.get(Logger))
    const server = container.get(HttpServer)
    server.alwaysAdmit(config.health.live_path)
    server.use(probes(server, readiness, config.health), { stage: 'early' })
  },
})
