import { MyelinError, messageOf, providedBy } from '../../kernel/index.js'
import type { HttpServer } from '../http/index.js'
import type { RouteTable } from './matching/route-table.js'
import type { Router } from './router.js'

/**
 * The parameters of each named route. `myelin types` fills it in; until then, any name is accepted.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface RouteNames {}

type UrlValue = string | number | bigint | boolean
/** Those that the path does not use become the query. */
export type UrlParams = Record<string, UrlValue | readonly UrlValue[] | null | undefined>

type Typed<Known, Otherwise> = keyof RouteNames extends never ? Otherwise : Known
export type RouteName = Typed<keyof RouteNames, string>
/** An instance of a class, such as a model, fits this and not UrlParams. */
type PathParams<Name extends keyof RouteNames> = Record<RouteNames[Name] & string, UrlValue>
export type UrlArguments<Name> = Name extends keyof RouteNames
  ? [RouteNames[Name]] extends [never]
    ? [params?: UrlParams]
    : [params: PathParams<Name> | (PathParams<Name> & UrlParams)]
  : [params?: UrlParams]
/** Null for an unknown route, which generated types rule out. */
export type RouteUrl = Typed<string, string | null>

type Camel<Name> = Name extends `${infer Head}_${infer Tail}`
  ? Camel<`${Head}${Capitalize<Tail>}`>
  : Name extends `${infer Head}.${infer Tail}`
    ? Camel<`${Head}${Capitalize<Tail>}`>
    : Name extends `${infer Head}-${infer Tail}`
      ? Camel<`${Head}${Capitalize<Tail>}`>
      : Name & string

/** `userProfilePath()` and `userProfileUrl()` for each route in RouteNames. */
export type MagicUrls = {
  [Name in keyof RouteNames as `${Camel<Name>}${'Path' | 'Url'}`]: (
    ...params: UrlArguments<Name>
  ) => string
}
type AnyMagicUrls = Record<`${string}${'Path' | 'Url'}`, (params?: UrlParams) => string | null>

@providedBy('routing')
class Urls {
  readonly #table: RouteTable
  readonly #server: HttpServer
  readonly #origin: () => string

  /**
   * `origin` gives the start of absolute URLs. By default that is `server.url`, or else the address
   * listened on.
   */
  constructor(router: Router, origin = () => router.origin()) {
    this.#table = router.table
    this.#server = router.server
    this.#origin = origin
  }

  routePath<Name extends RouteName>(name: Name, ...params: UrlArguments<Name>): RouteUrl
  routePath(name: string, given?: UrlParams): string | null {
    const declaration = this.#table.named(name)
    if (!declaration) return null
    const { pattern, route } = declaration
    const params = given ?? {}
    try {
      const path = pattern.build((parameter, isWildcard) => {
        const value = params[parameter]
        if (value == null) throw new Error(`the parameter "${parameter}" is missing`)
        const pieces = isWildcard ? [value].flat() : [value]
        return pieces.map((piece) => asText(parameter, piece)).join('/')
      })
      return this.#server.basePath + path + queryOf(params, pattern.parameters)
    } catch (cause) {
      throw new MyelinError(
        'E_ROUTE_PARAMETER',
        `route "${name}" (${route.path}): ${messageOf(cause)}.`,
        { cause },
      )
    }
  }

  routeUrl<Name extends RouteName>(name: Name, ...params: UrlArguments<Name>): RouteUrl {
    const path = this.routePath(name, ...params)
    // server.url ends with the base path.
    return path && this.#origin() + path.slice(this.#server.basePath.length)
  }

  /**
   * The link to a path that is no named route, such as `/style.css`. It adds the path of
   * `server.url`.
   */
  pathTo(path: string): string {
    return this.#server.pathTo(path)
  }

  routeExists(name: string): boolean {
    return this.#table.named(name) !== undefined
  }

  getAvailableRoutes(): { name: string; method: string; path: string }[] {
    return this.#table.names.map((name) => {
      const { method, path } = this.#table.named(name)!.route
      return { name, method, path }
    })
  }

  /** @internal */
  callMagic(stem: string, kind: string, params?: UrlParams): string | null {
    const name = this.#table.nameOfMagic(stem)
    return name === undefined
      ? null
      : kind === 'Path'
        ? this.routePath(name, params)
        : this.routeUrl(name, params)
  }
}

// A proxy at the end of the prototype chain sees only the names that the class lacks.
const magic = new Proxy(
  {},
  {
    get(target, property, urls: Urls) {
      const [, stem, kind] =
        (typeof property === 'string' && /^(.+)(Path|Url)$/.exec(property)) || []
      return stem
        ? (params?: UrlParams) => urls.callMagic(stem, kind, params)
        : Reflect.get(target, property, urls)
    },
  },
)
Object.setPrototypeOf(Urls.prototype, magic)
// Errors of the container call a class by its name.
Object.defineProperty(Urls, 'name', { value: 'UrlHelper' })

/** Builds URLs from route names, also as `userProfilePath()` and `userProfileUrl()`. */
export type UrlHelper = Urls & Typed<MagicUrls, AnyMagicUrls>
export const UrlHelper = Urls as new (router: Router, origin?: () => string) => UrlHelper

function asText(name: string, value: unknown): string {
  if (
    value == null ||
    typeof value === 'object' ||
    typeof value === 'function' ||
    Number.isNaN(value)
  ) {
    throw new Error(`the parameter "${name}" must be text or a number`)
  }
  return String(value)
}

function queryOf(params: UrlParams, used: string[]): string {
  // A model may stand for the path's parameters, and its other fields must not leak into the link.
  if (Object.getPrototypeOf(Object.getPrototypeOf(params) ?? Object.prototype)) return ''
  let query: URLSearchParams | undefined
  for (const [name, value] of Object.entries(params)) {
    if (value == null || used.includes(name)) continue
    for (const item of [value].flat())
      (query ??= new URLSearchParams()).append(name, asText(name, item))
  }
  return query ? `?${query}` : ''
}
