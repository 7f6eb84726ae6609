import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { HealthCheck } from './health-check.js'
import { LivenessListener } from './liveness/liveness-listener.js'
import { LivenessPort } from './liveness/liveness-port.js'
import { probes } from './probes.js'
import { Readiness, checkNames } from './readiness.js'
import { healthSchema } from './settings.js'

export default definePlugin({
  name: 'health',
  requires: ['http'],
  config: { health: healthSchema },

  register({ container, config }) {
    container.bind(LivenessPort).toConstantValue(config.health.port)
    container
      .bind(LivenessListener)
      .toResolvedValue((logger: Logger) => new LivenessListener(config.health, logger), [Logger])
      .inSingletonScope()
  },

  boot({ app, container, config }) {
    const checks = container.getAll(HealthCheck)
    checkNames(checks, config.health.optional, app.config.origin('health.optional'))
    const readiness = new Readiness(checks, config.health, container.get(Logger))
    const server = container.get(HttpServer)
    server.alwaysAdmit(config.health.live_path)
    server.use(probes(server, readiness, config.health), { stage: 'early' })
  },

  async start({ app, container, config }) {
    const port = container.get(LivenessPort)
    const host = config.health.host ?? app.config.get<string>('server.host')!
    if (port !== false) await container.get(LivenessListener).listen(host, port)
  },

  // Not in `stop`, which runs before the server drains: a process that drains is alive.
  shutdown: ({ container }) => container.get(LivenessListener).close(),
})
