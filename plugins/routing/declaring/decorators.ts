import { MyelinError } from '../../../kernel/index.js'
import type { GroupOptions, RouteOptions } from '../route.js'

const ROUTES = 'myelin:routes'
const GROUP = 'myelin:route-group'

export interface DecoratedRoute {
  method: string
  path: string
  action: string
  options: RouteOptions
}

function routeDecorator(method: string) {
  return (path = '/', options: RouteOptions = {}) =>
    (prototype: object, action: string): void => {
      if (typeof prototype === 'function') {
        throw new MyelinError(
          'E_ROUTE',
          `${prototype.name}.${action} is static, and cannot be an action.`,
        )
      }
      const routes = routesOf(prototype.constructor)
      // Decorators apply from the bottom up, and routes are kept as they were written.
      const sibling = routes.findIndex((route) => route.action === action)
      const all = routes.toSpliced(sibling < 0 ? routes.length : sibling, 0, {
        method,
        path,
        action,
        options,
      })
      Reflect.defineMetadata(ROUTES, all, prototype.constructor)
    }
}

export const Get = routeDecorator('GET')
export const Post = routeDecorator('POST')
export const Put = routeDecorator('PUT')
export const Patch = routeDecorator('PATCH')
export const Delete = routeDecorator('DELETE')

/**
 * A prefix for the decorated routes of a controller and its subclasses, and filters for all their
 * routes.
 */
export function RouteGroup(options: GroupOptions) {
  return (type: object): void => Reflect.defineMetadata(GROUP, [...groupsOf(type), options], type)
}

export function routesOf(type: object): DecoratedRoute[] {
  return Reflect.getOwnMetadata(ROUTES, type) ?? []
}

/** Outermost first. */
export function groupsOf(type: object): GroupOptions[] {
  return Reflect.getMetadata(GROUP, type) ?? []
}
