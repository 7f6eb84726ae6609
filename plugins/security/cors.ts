import type { Context, Middleware } from 'koa'
import { type Config, MyelinError } from '../../kernel/index.js'
import type { CorsSettings } from './settings.js'

/**
 * Answers the preflights of listed origins itself: they carry no credentials, so a filter would
 * refuse them.
 */
export async function loadCors(settings: CorsSettings, config: Config): Promise<Middleware> {
  const origins = new Set(settings.origins)
  if (origins.has('*') && settings.credentials) {
    const fault = 'security.cors.origins has "*" while security.cors.credentials is true'
    const advice =
      'Any site could then act as your users. List the origins, or turn credentials off.'
    throw new MyelinError(
      'E_CONFIG',
      `${config.origin('security.cors.origins')}: ${fault}. ${advice}`,
    )
  }

  function allowedOrigin(ctx: Context): string {
    if (origins.has('*')) return '*'
    const origin = ctx.get('Origin')
    return origins.has(origin) ? origin : ''
  }

  const { default: cors } = await import('@koa/cors')
  const middleware = cors({
    origin: allowedOrigin,
    credentials: settings.credentials,
    allowMethods: settings.methods,
    allowHeaders: settings.allow_headers,
    exposeHeaders: settings.expose_headers,
    // As a number, 0 would be left out.
    maxAge: String(settings.max_age),
    // Error responses keep their headers anyway. This option would write them onto an error that
    // requests may share.
    keepHeadersOnError: false,
  })

  const prefixes = settings.paths.map((path) => path.replace(/\/*$/, '/'))
  return (ctx, next) => {
    const path = `${ctx.path}/`
    return prefixes.some((prefix) => path.startsWith(prefix)) ? middleware(ctx, next) : next()
  }
}
