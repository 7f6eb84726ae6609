import type { YamlNode } from '../../../kernel/index.js'
import { Pattern, invalidPath } from '../matching/pattern.js'
import type { GroupOptions, Route, RouteOptions, RouteTarget } from '../route.js'
import { readBodyOption } from './option-check.js'
import { type RouteMeta, type RouteMetaSchema, readMeta } from './route-meta.js'

/** A route as it was written. */
export type Draft = Omit<RouteOptions, 'meta'> &
  Pick<Route, 'method' | 'path' | 'origin' | 'controller' | 'action'> & {
    meta?: RouteMeta | YamlNode
  }

/** Whose routes.yaml or controller folder a route comes from. A route from code has no owner. */
export type Owner = 'application' | 'plugin'

export interface Declaration {
  route: Route
  pattern: Pattern
  target: RouteTarget
  owner?: Owner
}

/** Checks a draft, and gives it the prefixes and filters of the groups around it. */
export function completeRoute(
  { body, ...draft }: Draft,
  groups: GroupOptions[],
  metaSchemas: () => RouteMetaSchema[],
  knownPattern?: Pattern,
): Pick<Declaration, 'route' | 'pattern'> {
  const { origin } = draft
  if (typeof draft.path !== 'string') throw invalidPath(draft.path, origin, 'it must be a string')
  const pieces = [...groups.map((group) => group.prefix ?? ''), draft.path]
  const path = `/${pieces.join('/')}`.replace(/\/{2,}/g, '/').replace(/(?<=.)\/$/, '')
  const pattern = knownPattern ?? parsePath(path, origin)
  const route = {
    ...draft,
    ...readBodyOption(body, origin),
    path,
    template: pattern.template,
    filters: [...groups, draft].flatMap(({ filters }) => filters ?? []),
    parameters: pattern.parameters,
    meta: draft.meta && readMeta(draft.meta, origin, metaSchemas()),
  }
  return { route, pattern }
}

function parsePath(path: string, origin: string): Pattern {
  try {
    return Pattern.parse(path)
  } catch (cause) {
    throw invalidPath(path, origin, cause)
  }
}
