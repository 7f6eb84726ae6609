import { MyelinError } from '../../../kernel/index.js'
import type { Declaration } from '../declaring/declaration.js'
import type { Route } from '../route.js'

/** Every declared route, and the rules against two of a kind. */
export class RouteTable {
  readonly declarations: Declaration[] = []
  readonly routes: Route[] = []
  readonly #byName = new Map<string, Declaration>()
  readonly #byMagicName = new Map<string, string>()
  readonly #byShape = new Map<string, Declaration>()

  /** The earlier of two routes keeps its path and its name. */
  add(declaration: Declaration): void {
    if (declaration.owner === 'plugin' && this.isApplicationName(declaration.route.name)) return
    // The name of a route that is overridden by path stays, since the plugin's links use it.
    if (!this.#isStacked(declaration) && !this.#isOverriddenByPath(declaration)) {
      this.declarations.push(declaration)
      this.routes.push(declaration.route)
    }
    if (!this.#byShape.has(shapeOf(declaration)))
      this.#byShape.set(shapeOf(declaration), declaration)
    const { name } = declaration.route
    if (name === undefined || this.#byName.has(name)) return
    this.#byName.set(name, declaration)
    if (!this.#byMagicName.has(magicName(name))) this.#byMagicName.set(magicName(name), name)
  }

  /** An error for each earlier route with the path or the name of this one. */
  clashesWith(declaration: Declaration): MyelinError[] {
    if (this.#isStacked(declaration)) return []
    const { route } = declaration
    if (declaration.owner === 'plugin' && this.isApplicationName(route.name)) return []
    const samePath =
      !this.#isOverriddenByPath(declaration) && this.#byShape.get(shapeOf(declaration))
    const sameName = route.name === undefined ? undefined : this.#byName.get(route.name)
    const clashes: MyelinError[] = []
    if (samePath) {
      const places = comparison(
        samePath.route,
        route,
        'Change the path or the method of one, or remove it.',
      )
      clashes.push(
        new MyelinError(
          'E_DUPLICATE_ROUTE',
          `${route.method} ${route.path} is declared twice.${places}`,
        ),
      )
    }
    if (sameName) {
      const places = comparison(sameName.route, route, 'Rename one of them.')
      clashes.push(
        new MyelinError(
          'E_DUPLICATE_ROUTE_NAME',
          `two routes are called "${route.name}".${places}`,
        ),
      )
    }
    return clashes
  }

  get names(): string[] {
    return [...this.#byName.keys()]
  }

  named(name: string): Declaration | undefined {
    return this.#byName.get(name)
  }

  /** The route name behind `userProfile`. */
  nameOfMagic(stem: string): string | undefined {
    return this.#byMagicName.get(stem)
  }

  /** Whether the application's files have a route of this name, which overrides a plugin's. */
  isApplicationName(name: string | undefined): boolean {
    return name !== undefined && this.#byName.get(name)?.owner === 'application'
  }

  #isOverriddenByPath(declaration: Declaration): boolean {
    const earlier = this.#byShape.get(shapeOf(declaration))
    return declaration.owner === 'plugin' && earlier?.owner === 'application'
  }

  /** A mounted router may stack several layers on one path, and runs them all itself. */
  #isStacked(declaration: Declaration): boolean {
    return (
      'middleware' in declaration.target &&
      this.#byShape.get(shapeOf(declaration))?.target === declaration.target
    )
  }
}

function shapeOf({ route, pattern }: Declaration): string {
  return `${route.method} ${pattern.shape}`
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
