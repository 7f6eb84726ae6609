import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { probes } from './probes.js'
import { Readiness } from './readiness.js'
import { healthSchema } from './settings.js'

export default definePlugin({
  name: 'health',
  requires: ['http'],
  config: { health: healthSchema },

  boot({ app, container, config }) {
    const server = container.get(HttpServer)
    server.alwaysAdmit(config.health.live_path)
    server.use(probes(server, new Readiness(app, config.health), config.health), { stage: 'early' })
  },
})
