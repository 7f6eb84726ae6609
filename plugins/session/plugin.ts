import { Scope, definePlugin } from '../../kernel/index.js'
import { ErrorHandler, ErrorPage } from '../http/index.js'
import { ViewData, ViewHelper } from '../mvc/index.js'
import { RedisConnections } from '../redis/index.js'
import { NamedFilter, RouteMetaSchema, Router } from '../routing/index.js'
import { createSessions } from './create-sessions.js'
import { csrfFilter, csrfMeta } from './forms/csrf-filter.js'
import { VIEW_DATA, VIEW_HELPERS } from './forms/view-extensions.js'
import { errorPageLoader, lateFormErrors, routeFilter } from './route-filter.js'
import { Session, sessionIn } from './session.js'
import { sessionSchema } from './settings.js'
import { configuredStore } from './stores/configured-store.js'
import { SessionStore } from './stores/session-store.js'

export default definePlugin({
  name: 'session',
  requires: ['routing', 'redis'],
  // The error page that is bound last is asked first, and the ORM's error handler comes first.
  after: ['mvc', 'orm'],
  config: { session: sessionSchema },

  register({ container, config }) {
    container.bind(Session).toResolvedValue(sessionIn, [Scope])
    container
      .bind(SessionStore)
      .toDynamicValue(() => configuredStore(container.get(RedisConnections), config.session))
      .inSingletonScope()
    container.bind(NamedFilter).toConstantValue({ name: 'csrf', filter: csrfFilter })
    container.bind(RouteMetaSchema).toConstantValue(csrfMeta)
    container.bind(ErrorPage).toConstantValue(errorPageLoader)
    container.bind(ErrorHandler).toConstantValue(lateFormErrors)
    for (const data of VIEW_DATA) container.bind(ViewData).toConstantValue(data)
    for (const helper of VIEW_HELPERS) container.bind(ViewHelper).toConstantValue(helper)
  },

  boot({ app, container, config }) {
    createSessions(app, config.session).install()
    container.get(Router).addFilter(routeFilter, { first: true })
  },
})
