import type { Schema } from 'joi'
import { YamlNode, suggest, token, validateYaml } from '../../../kernel/index.js'

/** What a route tells plugins, by key. A plugin types its own key by augmenting this interface. */
export interface RouteMeta {
  [key: string]: unknown
}

/**
 * Extension point: claims one key of every route's `meta`, and checks it when the route is
 * declared.
 */
export interface RouteMetaSchema {
  name: string
  schema: Schema
}
export const RouteMetaSchema = token<RouteMetaSchema>('RouteMetaSchema')

/**
 * A key that nothing claims is kept as it is, so a route boots whether or not the key's plugin is
 * on.
 */
export function readMeta(
  meta: RouteMeta | YamlNode,
  origin: string,
  claims: RouteMetaSchema[],
): RouteMeta {
  const node = meta instanceof YamlNode ? meta : YamlNode.from(meta, origin)
  if (node.isEmpty) return {}
  if (!node.entries)
    throw node.error('E_ROUTE', 'meta must be a map, such as { openapi: { summary: "Sign up" } }.')
  const schemas = new Map(claims.map(({ name, schema }) => [name, schema]))
  const entries = [...node.entries].map(([key, child]) => {
    const schema = schemas.get(key)
    if (schema) return [key, validateYaml(child, schema, 'E_ROUTE', `meta.${key}`)]
    const hint = suggest(key, schemas.keys())
    if (hint) throw child.error('E_ROUTE', `unknown key meta.${key}.${hint}`)
    return [key, meta instanceof YamlNode ? child.value : meta[key]]
  })
  return Object.fromEntries(entries)
}
