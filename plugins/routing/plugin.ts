import { ApplicationBooted, Joi, definePlugin } from '../../kernel/index.js'
import { Command } from '../cli/index.js'
import { loadRoutes } from './declaring/route-loader.js'
import { Router } from './router.js'
import { RoutesListCommand } from './commands/routes-list.js'
import { routingSchema } from './settings.js'
import { UrlHelper } from './url-helper.js'

export default definePlugin({
  name: 'routing',
  requires: ['http'],
  config: { routing: routingSchema, 'system.routes_path': Joi.string() },

  register({ app, container }) {
    container
      .bind(Router)
      .toDynamicValue(() => new Router(app))
      .inSingletonScope()
    container.bind(UrlHelper).toResolvedValue((router: Router) => router.urls, [Router])
    container
      .bind(Command)
      .toResolvedValue((router: Router) => new RoutesListCommand(router), [Router])
  },

  async boot({ app, container, config }) {
    const router = container.get(Router)
    await loadRoutes(app, router, config.routing)
    app.events.once(ApplicationBooted, () => router.compile())
  },
})
