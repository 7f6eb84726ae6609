import { existsSync } from 'node:fs'
import { join } from 'node:path'
import Joi from 'joi'
import {
  type Application,
  ClassCatalog,
  MyelinError,
  type YamlNode,
  findYaml,
  loadYaml,
  throwAll,
  validateYaml,
} from '../../../kernel/index.js'
import type { Owner } from './declaration.js'
import { groupsOf } from './decorators.js'
import { bodyLimitSchema } from './option-check.js'
import type { RouteOptions } from '../route.js'
import type { Router } from '../router.js'
import type { RoutingSettings } from '../settings.js'

interface YamlRoute extends RouteOptions {
  route: string
  method: string[]
  controller: string
  filter: string[]
  filters: string[]
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
const names = Joi.array().items(Joi.string().trim()).default([])

const routeSchema = Joi.object<YamlRoute>({
  name: Joi.string(),
  route: Joi.string().trim().required(),
  method: Joi.array()
    .items(
      Joi.string()
        .trim()
        .uppercase()
        .valid(...METHODS),
    )
    .min(1)
    .default(['GET']),
  controller: Joi.string()
    .trim()
    .pattern(/^[^@]+@[^@]+$/, 'Controller@action')
    .required(),
  filter: names,
  filters: names,
  extra: Joi.object().pattern(Joi.string(), Joi.string().allow('')),
  request: Joi.string(),
  body: Joi.alternatives(Joi.boolean().valid(false), bodyLimitSchema),
  meta: Joi.any(),
})

/**
 * Declares what the files of the application and its plugins hold: rewrites, routes.yaml and
 * decorated controllers.
 */
export async function loadRoutes(
  app: Application,
  router: Router,
  settings: RoutingSettings,
): Promise<void> {
  router.setStrictMode(settings.strict)
  for (const [from, to] of Object.entries(settings.rewrites)) router.rewrite(from, to)
  for (const filter of settings.global_filters) {
    router.declareGlobalFilter(filter, app.config.origin('routing.global_filters'))
  }

  const catalog = await ClassCatalog.scan(app, {
    kind: 'controller',
    key: 'routing.controller_paths',
    code: 'E_UNKNOWN_CONTROLLER',
    pluginFolder: 'src/controllers',
  })
  // The application comes first, so that its routes are there to override those of plugins.
  const [application, ...plugins] = app.roots
  for (const { plugin, configDirectory } of [application, ...plugins.reverse()]) {
    const errors: unknown[] = []
    const folder = plugin === undefined ? routesFolderOf(app) : configDirectory
    for (const [key, node] of readRoutesFile(folder, app.root)) {
      try {
        declareYamlRoute(router, catalog, key, node, plugin)
      } catch (error) {
        errors.push(error)
      }
    }
    throwAll(errors)
    for (const entry of catalog.entries.filter((each) => each.plugin === plugin)) {
      router.declareController(entry.type, entry.name, entry.place, ownerOf(plugin))
    }
  }
}

function ownerOf(plugin: string | undefined): Owner {
  return plugin === undefined ? 'application' : 'plugin'
}

function routesFolderOf(app: Application): string {
  const folder = app.path(app.config.get('system.routes_path', app.configDirectory))
  if (!existsSync(folder)) {
    throw new MyelinError(
      'E_CONFIG',
      `${app.config.origin('system.routes_path')}: there is no folder ${folder}.`,
    )
  }
  return folder
}

function readRoutesFile(folder: string, root: string): [key: string | undefined, YamlNode][] {
  const path = findYaml(join(folder, 'routes'))
  if (!path) return []
  const file = loadYaml(path, root)
  const wrapped = file.get('routes')
  // Without the wrapper, "routes" may be the name of one route.
  const isWrapped = wrapped && wrapped.get('controller')?.text === undefined
  if (isWrapped) validateYaml(file, Joi.object({ routes: Joi.any() }), 'E_ROUTE')
  const routes = isWrapped ? wrapped : file
  if (routes.isEmpty) return []
  if (routes.items) return routes.items.map((node) => [undefined, node])
  if (routes.entries) return [...routes.entries]
  throw routes.error('E_ROUTE', 'expected a map or a list of routes.')
}

function declareYamlRoute(
  router: Router,
  catalog: ClassCatalog,
  key: string | undefined,
  node: YamlNode,
  plugin: string | undefined,
): void {
  const {
    route,
    method: methods,
    controller,
    filter,
    ...options
  } = validateYaml(node, routeSchema, 'E_ROUTE', key ?? 'routes')
  // Only the first method carries the name, and the others are overridden with it.
  if (plugin !== undefined && router.table.isApplicationName(options.name ?? key)) return
  const [written, action] = controller.split(/\s*@\s*/)
  const { type, name } = catalog.find(written, node.get('controller')!, plugin)
  // `filter: auth, csrf` is a list too.
  const own = [...filter, ...options.filters].flatMap((entry) => entry.split(/\s*,\s*/))
  // A controller that guards itself stays guarded, whichever way a route leads to it.
  const filters = [...groupsOf(type).flatMap((group) => group.filters ?? []), ...own]
  for (const [index, method] of methods.entries()) {
    const naming = {
      name: index === 0 ? (options.name ?? key) : undefined,
      controller: name,
      action,
    }
    const draft = {
      ...options,
      ...naming,
      method,
      path: route,
      filters,
      meta: node.get('meta'),
      origin: node.origin,
    }
    router.declare(draft, { type, action }, { owner: ownerOf(plugin) })
  }
}
