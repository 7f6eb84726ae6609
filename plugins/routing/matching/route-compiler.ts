import type { Container } from 'inversify'
import { type MyelinError, messageOf, throwAll } from '../../../kernel/index.js'
import type { Declaration } from '../declaring/declaration.js'
import { type Action, type Filter, NamedFilter } from '../route.js'
import { ChainBuilder } from './chain.js'
import type { Dispatcher, Endpoint } from './dispatcher.js'
import { RouteIndex } from './route-index.js'
import type { RouteTable } from './route-table.js'

const NOT_FOUND_PATH = '/404'

interface GlobalFilter {
  filter: string | Filter
  origin: string
}

type Handler = Pick<Declaration, 'route' | 'target'>

/** Gives the dispatcher a chain for each route. After the boot, a change takes effect at once. */
export class RouteCompiler {
  readonly globalFilters: GlobalFilter[] = []
  /** Whether a duplicate route is an error. */
  isStrict = true
  readonly #namedFilters = new Map<string, Filter>()
  readonly #chains: ChainBuilder
  readonly #clashes: MyelinError[] = []
  #notFound: Handler | undefined
  #isCompiled = false

  constructor(
    private readonly container: Container,
    private readonly table: RouteTable,
    private readonly dispatcher: Dispatcher,
  ) {
    this.#chains = new ChainBuilder(container, this.#namedFilters)
  }

  add(declaration: Declaration): void {
    const { route, pattern } = declaration
    const clashes = this.table.clashesWith(declaration)
    if (!this.#isCompiled) {
      this.#clashes.push(...clashes)
      return this.table.add(declaration)
    }
    // After the boot a route is checked first, so that a refused one leaves no trace.
    if (this.isStrict) throwAll(clashes)
    this.dispatcher.index.add(route.method, pattern, this.#endpointOf(declaration))
    this.table.add(declaration)
    if (route.path === NOT_FOUND_PATH) this.#refresh()
  }

  setNotFound(action: Action, origin: string): void {
    const path = NOT_FOUND_PATH
    const route = { method: 'GET', path, template: path, parameters: [], filters: [], origin }
    this.#notFound = { route, target: { closure: action } }
    this.#refresh()
  }

  nameFilter(name: string, filter: Filter): void {
    this.#namedFilters.set(name, filter)
    this.#refresh()
  }

  addGlobalFilter(globalFilter: GlobalFilter, isFirst: boolean): void {
    if (this.#isCompiled) this.#lookUp(globalFilter)
    if (isFirst) this.globalFilters.unshift(globalFilter)
    else this.globalFilters.push(globalFilter)
    this.#refresh()
  }

  /** Throws the faults of all routes together. */
  compile(): void {
    const errors: unknown[] = this.#clashes.splice(0).filter(() => this.isStrict)
    const attempt = <T>(step: () => T): T | undefined => {
      try {
        return step()
      } catch (error) {
        if (!errors.some((known) => messageOf(known) === messageOf(error))) errors.push(error)
      }
    }
    for (const { name, filter } of this.container.getAll(NamedFilter).toReversed()) {
      if (!this.#namedFilters.has(name)) this.#namedFilters.set(name, filter)
    }
    this.#chains.globalFilters = this.globalFilters.flatMap(
      (globalFilter) => attempt(() => this.#lookUp(globalFilter)) ?? [],
    )
    const index = new RouteIndex<Endpoint>()
    for (const declaration of this.table.declarations) {
      const { route, pattern } = declaration
      attempt(() => index.add(route.method, pattern, this.#endpointOf(declaration)))
    }
    const fallback = this.#notFound ?? this.table.declarations.find(isNotFoundPage)
    const notFound = fallback && attempt(() => this.#endpointOf(fallback, { readsInput: false }))
    throwAll(errors)
    Object.assign(this.dispatcher, { index, notFound })
    this.#isCompiled = true
  }

  #lookUp({ filter, origin }: GlobalFilter): Filter {
    return this.#chains.lookUp(filter, `${origin}: every route`)
  }

  #endpointOf({ route, target }: Handler, { readsInput = true } = {}): Endpoint {
    return { route, chain: this.#chains.build(route, target, readsInput) }
  }

  #refresh(): void {
    if (this.#isCompiled) this.compile()
  }
}

function isNotFoundPage({ route, target }: Declaration): boolean {
  return route.method === 'GET' && route.path === NOT_FOUND_PATH && !('middleware' in target)
}
