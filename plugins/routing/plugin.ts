import { ApplicationBooted, Joi, Scope, definePlugin } from '../../kernel/index.js'
import { Command } from '../cli/index.js'
import { bindParser } from './body/parsers/bind-parser.js'
import { loadRoutes } from './declaring/route-loader.js'
import { Request, requestOfScope } from './request.js'
import { Router } from './router.js'
import { RoutesListCommand } from './commands/routes-list.js'
import { routingSchema } from './settings.js'
import { UrlHelper } from './url-helper.js'

export default definePlugin({
  name: 'routing',
  requires: ['http'],
  config: { routing: routingSchema, 'system.routes_path': Joi.string() },

  async register({ app, container, config }) {
    await bindParser(container, config.routing)
    container.bind(Request).toResolvedValue(requestOfScope, [Scope])
    container
      .bind(Router)
      .toDynamicValue(() => new Router(app))
      .inSingletonScope()
    container.bind(UrlHelper).toResolvedValue((router: Router) => router.defaultUrls, [Router])
    container
      .bind(Command)
      .toResolvedValue((router: Router) => new RoutesListCommand(router), [Router])
  },

  async boot({ app, container, config }) {
    const router = container.get(Router)
    router.useUrls(container.get(UrlHelper))
    await loadRoutes(app, router, config.routing)
    app.events.once(ApplicationBooted, () => router.compile())
  },
})
