// @koa/router has no public list of its routes. This is the one file that touches its layers.
import type { Context } from 'koa'
import { MyelinError } from '../../../kernel/index.js'
import { Pattern, invalidPath } from '../matching/pattern.js'

/** What `mount()` needs of an @koa/router instance. */
export interface KoaRouter {
  stack: { path: string | RegExp; methods: string[]; name?: string | null; regexp?: RegExp }[]
  routes(): unknown
}

/** One call of `get()`, `all()` or the like on an @koa/router instance. */
export interface KoaRoute {
  path: string
  name?: string
  /** Without the HEAD that comes with GET. */
  methods: string[]
  /** One for each way to spell a path with optional parts. */
  patterns: Pattern[]
  /** Whether the router may run this route for the path of a request. */
  matchesPath(ctx: Context): boolean
}

/** Lists the routes of an @koa/router instance, and makes them case-sensitive like all others. */
export function adoptRoutes(router: KoaRouter, origin: string): KoaRoute[] {
  return router.stack.flatMap((layer) => {
    const { path, methods, regexp } = layer
    if (!methods.length) return []
    if (typeof path !== 'string') {
      const fault = `${path} is a regular expression. Write it as a path.`
      throw new MyelinError('E_ROUTE', `${origin}: ${fault}`)
    }
    // Otherwise /ADMIN/users could enter by a catch-all route, and reach /admin/users past its
    // use('/admin', auth).
    if (regexp) layer.regexp = new RegExp(regexp, regexp.flags.replace('i', ''))
    return {
      path,
      name: layer.name || undefined,
      methods: methods.filter((method) => method !== 'HEAD' || !methods.includes('GET')),
      patterns: variantsOf(path, origin),
      matchesPath: (ctx) => layer.regexp?.test(ctx.path) ?? true,
    }
  })
}

function variantsOf(path: string, origin: string): Pattern[] {
  try {
    return Pattern.variantsOf(path)
  } catch (cause) {
    throw invalidPath(path, origin, cause)
  }
}
