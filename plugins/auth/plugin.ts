import { ApplicationBooted, Scope, definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { ViewData } from '../mvc/index.js'
import { SecurityScheme } from '../openapi/index.js'
import { NamedFilter } from '../routing/index.js'
import { Auth, BuiltInAuth, authIn } from './auth.js'
import { authFilters, checkFilterUse } from './filters.js'
import { Guards } from './guards/guards.js'
import { limitWaiting } from './passwords/derive-key.js'
import { PasswordHasher } from './passwords/password-hasher.js'
import { scryptHasher } from './passwords/scrypt-hasher.js'
import { sessionScheme, tokenScheme } from './security-schemes.js'
import { authSchema } from './settings.js'
import { boundProvider } from './user-provider.js'
import { userViewData } from './view-data.js'

export default definePlugin({
  name: 'auth',
  requires: ['routing'],
  after: ['session'],
  config: { auth: authSchema },

  register({ app, container, config }) {
    limitWaiting(config.auth.max_waiting)
    const guards = new Guards(() => boundProvider(container), app.hasPlugin('session'))
    const authOf = (scope: Scope, server: HttpServer) =>
      authIn(scope, { guards, server, homePath: config.auth.home_path })

    container.bind(Guards).toConstantValue(guards)
    for (const id of [Auth, BuiltInAuth])
      container.bind(id).toResolvedValue(authOf, [Scope, HttpServer])
    container.bind(PasswordHasher).toConstantValue(scryptHasher)
    for (const filter of authFilters(guards, config.auth)) {
      container.bind(NamedFilter).toConstantValue(filter)
    }
    container.bind(ViewData).toConstantValue(userViewData(guards))
    if (guards.session) container.bind(SecurityScheme).toDynamicValue(() => sessionScheme(app))
    container.bind(SecurityScheme).toDynamicValue(() => tokenScheme(app))
  },

  boot({ app }) {
    app.events.once(ApplicationBooted, () => checkFilterUse(app))
  },
})
