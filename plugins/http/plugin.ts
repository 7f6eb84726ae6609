import { MyelinError, definePlugin } from '../../kernel/index.js'
import { shutDownOnCrash } from './process/crashes.js'
import { HttpServer } from './http-server.js'
import { serverSchema } from './settings.js'
import { shutDownOnSignals } from './process/signals.js'

export default definePlugin({
  name: 'http',
  requires: ['logging'],
  config: { server: serverSchema },

  async register({ app, container, config: { server } }) {
    if (
      server.drain_delay + server.shutdown_timeout >=
      app.config.get<number>('system.hook_timeout')!
    ) {
      const keys = 'server.drain_delay and server.shutdown_timeout'
      throw new MyelinError('E_CONFIG', `${keys} must add up to less than system.hook_timeout.`)
    }
    const { default: Koa } = await import('koa')
    container
      .bind(HttpServer)
      .toDynamicValue(() => new HttpServer(app, server, new Koa({ env: app.environment })))
      .inSingletonScope()
  },

  async start({ app, container, config }) {
    await container.get(HttpServer).start()
    if (!config.server.signals) return
    shutDownOnSignals(app)
    shutDownOnCrash(app)
  },

  stop: ({ container }) => container.get(HttpServer).stop(),
})
