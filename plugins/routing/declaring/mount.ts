import type { Context, Middleware } from 'koa'
import { MyelinError, suggest } from '../../../kernel/index.js'
import type { Pattern } from '../matching/pattern.js'
import type { MountGuard, MountOptions, RouteTarget } from '../route.js'
import type { Draft } from './declaration.js'
import { type KoaRoute, type KoaRouter, adoptRoutes } from './koa-router-internals.js'
import { checkOptions } from './option-check.js'

interface Mount {
  target: RouteTarget
  routes: { draft: Draft; pattern: Pattern }[]
}

type OptionsByKey = NonNullable<MountOptions['routes']>

/** The routes of an @koa/router instance, with the options that `mount()` was given. */
export function readMount(router: KoaRouter, options: MountOptions, origin: string): Mount {
  checkOptions(options, ['filters', 'routes'], origin)
  const { filters: shared = [], routes: optionsByKey = {} } = options
  const koaRoutes = adoptRoutes(router, origin)
  checkKeys(optionsByKey, koaRoutes, origin)

  const routes: Mount['routes'] = []
  const guards: MountGuard[] = []
  for (const koaRoute of koaRoutes) {
    for (const method of koaRoute.methods) {
      const own = optionsOf(koaRoute, method, koaRoutes, optionsByKey)
      if (own.filters.length) guards.push(guardOf(koaRoute, method, own.filters))
      const filters = [shared, own.filters].flat()
      const draft = { method, path: koaRoute.path, origin, filters, meta: own.meta }
      const name = own.name ?? (method === koaRoute.methods[0] ? koaRoute.name : undefined)
      for (const [index, pattern] of koaRoute.patterns.entries()) {
        routes.push({ draft: index === 0 && name ? { ...draft, name } : draft, pattern })
      }
    }
  }
  return { routes, target: { middleware: router.routes() as Middleware, guards } }
}

function keysOf({ name, path }: KoaRoute, methods: string[]): string[] {
  return [...(name ? [name] : []), ...methods.map((method) => `${method} ${path}`)]
}

/** A misspelt key would leave its route unguarded. */
function checkKeys(optionsByKey: OptionsByKey, koaRoutes: KoaRoute[], origin: string): void {
  const known = koaRoutes.flatMap((route) => keysOf(route, route.methods))
  for (const [key, options] of Object.entries(optionsByKey)) {
    checkOptions(options, ['name', 'filters', 'meta'], `${origin}: ${key}`)
    if (known.includes(key)) continue
    const hint = suggest(key, known) || ' Give its name, or its method and whole path.'
    throw new MyelinError('E_ROUTE', `${origin}: the router has no route "${key}".${hint}`)
  }
}

/** Several calls may stack on one method and path. They are one route, under any of their keys. */
function optionsOf(route: KoaRoute, method: string, all: KoaRoute[], optionsByKey: OptionsByKey) {
  const stacked = all.filter(({ path, methods }) => path === route.path && methods.includes(method))
  const keys = stacked.flatMap((each) => keysOf(each, [method]))
  const given = Object.keys(optionsByKey)
    .filter((key) => keys.includes(key))
    .map((key) => optionsByKey[key])
  const nameGivenByPath = optionsByKey[`${method} ${route.path}`]?.name
  const metas = given.flatMap(({ meta }) => meta ?? [])
  return {
    name: method === route.methods[0] ? given.find(({ name }) => name)?.name : nameGivenByPath,
    filters: given.flatMap(({ filters }) => filters ?? []),
    meta: metas.length ? Object.assign({}, ...metas) : undefined,
  }
}

function guardOf(route: KoaRoute, method: string, filters: MountGuard['filters']): MountGuard {
  const matchesMethod = (ctx: Context) =>
    ctx.method === method || (ctx.method === 'HEAD' && method === 'GET')
  return { filters, matches: (ctx) => matchesMethod(ctx) && route.matchesPath(ctx) }
}
