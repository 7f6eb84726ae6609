import { MyelinError } from '../../kernel/index.js'
import type { Pattern } from './pattern.js'
import type { Route, RouteTarget } from './route.js'

export interface Declaration {
  route: Route
  pattern: Pattern
  target: RouteTarget
}

/** Every declared route, and the rules against two of a kind. */
export class RouteTable {
  readonly declarations: Declaration[] = []
  readonly #byName = new Map<string, Declaration>()
  readonly #byMagicName = new Map<string, string>()
  readonly #byShape = new Map<string, Declaration>()

  /** Gives an error for each earlier route that this one clashes with. The earlier one keeps its path and name. */
  add(declaration: Declaration): MyelinError[] {
    const { route, pattern, target } = declaration
    const shape = `${route.method} ${pattern.shape}`
    const samePath = this.#byShape.get(shape)
    const sameName = route.name === undefined ? undefined : this.#byName.get(route.name)
    // A mounted router may stack several layers on one path, and runs them all itself.
    if (samePath && 'middleware' in target && samePath.target === target) return []

    this.declarations.push(declaration)
    if (!samePath) this.#byShape.set(shape, declaration)
    if (route.name !== undefined && !sameName) {
      this.#byName.set(route.name, declaration)
      if (!this.#byMagicName.has(magicName(route.name))) this.#byMagicName.set(magicName(route.name), route.name)
    }
    const clashes: MyelinError[] = []
    if (samePath) {
      const places = comparison(samePath.route, route, 'Change the path or the method of one, or remove it.')
      clashes.push(new MyelinError('E_DUPLICATE_ROUTE', `${route.method} ${route.path} is declared twice.${places}`))
    }
    if (sameName) {
      const places = comparison(sameName.route, route, 'Rename one of them.')
      clashes.push(new MyelinError('E_DUPLICATE_ROUTE_NAME', `two routes are called "${route.name}".${places}`))
    }
    return clashes
  }

  named(name: string): Declaration | undefined {
    return this.#byName.get(name)
  }

  /** The route name behind `userProfile`. */
  nameOfMagic(stem: string): string | undefined {
    return this.#byMagicName.get(stem)
  }
}

/** `user_profile`, `user.profile` and `user-profile` all give `userProfile`. */
function magicName(name: string): string {
  return name.replace(/[_.-]+(.)/g, (_, letter: string) => letter.toUpperCase())
}

function comparison(first: Route, second: Route, advice: string): string {
  const line = ({ origin, method, path, controller, action }: Route) =>
    `${origin}: ${method} ${path}${controller ? ` -> ${controller}@${action}` : ''}`
  return `\n  first:  ${line(first)}\n  second: ${line(second)}\n${advice}`
}
