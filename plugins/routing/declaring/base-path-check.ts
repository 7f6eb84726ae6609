import type { HttpServer } from '../../http/index.js'
import type { Logger } from '../../logging/index.js'
import { type Route, describeRoute } from '../route.js'

/**
 * With `server.url` ending in /blog, a route /blog/posts may spell that path out, or may really lie
 * at /blog/blog/posts. Until `server.strip_url_path` says which, paths are taken and made exactly
 * as they are declared.
 */
export function checkBasePath(server: HttpServer, routes: readonly Route[], logger: Logger): void {
  const { basePath, settings } = server
  if (!basePath || settings.strip_url_path !== undefined) return
  const route = routes.find(({ path }) => `${path}/`.startsWith(`${basePath}/`))
  if (!route) return
  server.basePath = ''
  const fault = `${describeRoute(route)} begins with ${basePath}, the path of server.url, so links and redirects do not add it.`
  const advice = `Take ${basePath} out of the routes, or set server.strip_url_path if it is meant twice.`
  logger.warn(`${route.origin}: ${fault} ${advice}`)
}
