import { PluginEvent, definePlugin } from '../../kernel/index.js'
import { HTTP_EVENTS } from './events.js'
import { BuiltInServer, HttpServer } from './http-server.js'
import { shutDownOnCrash } from './process/crashes.js'
import { shutDownOnSignals } from './process/signals.js'
import { checkShutdownTimes, serverSchema } from './settings.js'

export default definePlugin({
  name: 'http',
  requires: ['logging'],
  config: { server: serverSchema },

  async register({ app, container, config: { server } }) {
    checkShutdownTimes(server, app.config)
    const { default: Koa } = await import('koa')
    container
      .bind(BuiltInServer)
      .toDynamicValue(() => new HttpServer(app, server, new Koa({ env: app.environment })))
      .inSingletonScope()
    container
      .bind(HttpServer)
      .toResolvedValue((builtIn: HttpServer) => builtIn, [BuiltInServer])
      .inSingletonScope()
    for (const event of HTTP_EVENTS) container.bind(PluginEvent).toConstantValue(event)
  },

  async start({ app, container, config }) {
    await container.get(BuiltInServer).start()
    if (!config.server.signals) return
    shutDownOnSignals(app)
    shutDownOnCrash(app)
  },

  stop: ({ container }) => container.get(BuiltInServer).stop(),

  shutdown: ({ container }) => container.get(BuiltInServer).finishHostedWork(),
})
