import { ApplicationBooted, definePlugin } from '../../kernel/index.js'
import { ViewData } from '../mvc/index.js'
import { SecurityScheme } from '../openapi/index.js'
import { NamedFilter, type Request } from '../routing/index.js'
import { authFilters, checkFilterUse } from './filters.js'
import { AppGuards, Guards } from './guards/guards.js'
import { Identity } from './identity.js'
import { limitWaiting } from './passwords/derive-key.js'
import { sessionScheme, tokenScheme } from './security-schemes.js'
import { authSchema } from './settings.js'

export default definePlugin({
  name: 'auth',
  requires: ['routing'],
  after: ['session'],
  config: { auth: authSchema },

  register({ app, container, config }) {
    limitWaiting(config.auth.max_waiting)
    const guards = new Guards(app)
    container.bind(AppGuards).toConstantValue(guards)
    for (const filter of authFilters(guards, config.auth))
      container.bind(NamedFilter).toConstantValue(filter)
    const user = ({ ctx }: Request) => Identity.of(ctx).find(guards.all)
    container.bind(ViewData).toConstantValue({ name: 'user', value: user })
    if (guards.session) container.bind(SecurityScheme).toDynamicValue(() => sessionScheme(app))
    container.bind(SecurityScheme).toDynamicValue(() => tokenScheme(app))
  },

  boot({ app }) {
    app.events.once(ApplicationBooted, () => checkFilterUse(app))
  },
})
