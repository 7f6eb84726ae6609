import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { ViewData } from '../mvc/index.js'
import type { Request } from '../routing/index.js'
import { ContentPolicy } from './content-policy.js'
import { loadCors } from './cors.js'
import { secureHeaders } from './secure-headers.js'
import { securitySchema } from './settings.js'

export default definePlugin({
  name: 'security',
  requires: ['http'],
  config: { security: securitySchema },

  register({ container, config: { security } }) {
    const policy = new ContentPolicy(security.csp)
    container.bind(ContentPolicy).toConstantValue(policy)
    // As a function, it marks the view that reads it as personal, so no nonce reaches the view
    // cache.
    const value = (request: Request) => policy.issueNonce(request.ctx)
    container.bind(ViewData).toConstantValue({ name: 'cspNonce', value })
  },

  async boot({ app, container, config: { security } }) {
    const server = container.get(HttpServer)
    server.use(secureHeaders(security, container.get(ContentPolicy), server.settings.url), {
      stage: 'early',
    })
    if (security.cors.origins.length)
      server.use(await loadCors(security.cors, app.config), { stage: 'early' })
  },
})
