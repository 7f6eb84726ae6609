import { MyelinError } from '../../../kernel/index.js'
import { Pattern, invalidPath } from '../matching/pattern.js'

/** What `mount()` needs of an @koa/router instance. */
export interface KoaRouter {
  stack: { path: string | RegExp; methods: string[]; name?: string | null; regexp?: RegExp }[]
  routes(): unknown
}

interface AdoptedRoute {
  method: string
  path: string
  name?: string
  pattern: Pattern
}

/** Lists the routes of an @koa/router instance, and makes them case-sensitive like all others. */
export function adoptRoutes(router: KoaRouter, origin: string): AdoptedRoute[] {
  return router.stack.flatMap((layer) => {
    const { path, methods, regexp } = layer
    if (!methods.length) return []
    if (typeof path !== 'string') {
      throw new MyelinError(
        'E_ROUTE',
        `${origin}: ${path} is a regular expression. Write it as a path.`,
      )
    }
    // Otherwise /ADMIN/users could enter by a catch-all route, and reach /admin/users past its use('/admin', auth).
    if (regexp) layer.regexp = new RegExp(regexp, regexp.flags.replace('i', ''))
    const patterns = variantsOf(path, origin)
    return methods
      .filter((method) => method !== 'HEAD' || !methods.includes('GET'))
      .flatMap((method) => patterns.map((pattern) => ({ method, path, pattern })))
      .map((route, index) => (index === 0 && layer.name ? { ...route, name: layer.name } : route))
  })
}

function variantsOf(path: string, origin: string): Pattern[] {
  try {
    return Pattern.variantsOf(path)
  } catch (cause) {
    throw invalidPath(path, origin, cause)
  }
}
