import type { Newable } from 'inversify'
import type { Context, Middleware, Next } from 'koa'
import { token } from '../../kernel/index.js'
import type { Request } from './request.js'
import type { RouteMeta } from './declaring/route-meta.js'

/** Koa middleware, or a class that is resolved from the container for each request. */
export type Filter = Middleware | Newable<{ handle(ctx: Context, next: Next): unknown }>

/** Extension point: a filter that routes can name. */
export interface NamedFilter {
  name: string
  filter: Filter
}
export const NamedFilter = token<NamedFilter>('NamedFilter')

/** Returns text, data for JSON, a response such as `renderHtml()` makes, or nothing for 204. */
export type Action<Dto = unknown> = (request: Request<Dto>) => unknown

export interface RouteOptions {
  name?: string
  filters?: (string | Filter)[]
  /** Added to `request.params`. A parameter of the path wins. */
  extra?: Record<string, string>
  /**
   * What validates the input: the name of a file in requests/, a DTO factory, or a Joi or Standard
   * Schema.
   */
  request?: string | object
  /**
   * With false, the body is not parsed or limited, and the action reads `ctx.req` itself. A
   * `limit`, such as `50mb`, replaces `server.body_limit`, or for an upload `server.upload_limit`.
   */
  body?: false | { limit: number | string }
  /** For plugins, each under a key of its own. */
  meta?: RouteMeta
}

export interface GroupOptions {
  prefix?: string
  filters?: (string | Filter)[]
}

export interface MountOptions {
  /** For all of the router's routes. */
  filters?: (string | Filter)[]
  /** For single routes, each under its name or as `POST /v1/users`. */
  routes?: Record<string, Pick<RouteOptions, 'name' | 'filters' | 'meta'>>
}

/** The filters of one route of a mounted router, and the requests that can reach its handler. */
export interface MountGuard {
  filters: (string | Filter)[]
  matches(ctx: Context): boolean
}

export interface Route extends Readonly<RouteOptions> {
  readonly method: string
  /** As it was declared, after its group's prefix. */
  readonly path: string
  /** The path in one spelling, with every parameter as `{id}`. */
  readonly template: string
  readonly parameters: readonly string[]
  readonly filters: (string | Filter)[]
  readonly body?: false
  /** The route's `body.limit`, in bytes. */
  readonly bodyLimit?: number
  /** The class with its folders, such as `Admin/UserController`. */
  readonly controller?: string
  readonly action?: string
  /** Where it was declared. */
  readonly origin: string
}

/**
 * Extension point: turns a route's `request` option, at boot, into a function that gives
 * `request.dto` or throws.
 */
export interface RequestValidator {
  compile(route: Route): (request: Request) => unknown
}
export const RequestValidator = token<RequestValidator>('RequestValidator')

export type RouteTarget =
  | { closure: Action }
  | { type: Newable; action: string }
  | { middleware: Middleware; guards: MountGuard[] }

export function describeRoute(route: Route): string {
  return `route ${route.name ? `"${route.name}"` : `${route.method} ${route.path}`}`
}
