import type {
  Container,
  Newable,
  PlanBindingInspection,
  PlanServiceInspection,
  ServiceIdentifier,
} from 'inversify'
import { MyelinError, messageOf } from '../errors.js'
import { Scope } from '../scope.js'
import { isDeclaredSingleton, parametersOf } from './inversify-internals.js'
import { prepareClass, unknownParameter } from './prepare-class.js'
import { scopedClasses } from './scoped.js'
import { nameOf } from './token.js'

/** Walks all that a service is made of, without building any of it. */
export class PlanCheck {
  constructor(
    private readonly container: Container,
    /** swc, which runs the source, infers a token from its interface. The build's tsc does not. */
    private readonly refusesInferredTokens: boolean,
  ) {}

  /** Throws if a singleton would keep something scoped. Tells whether the service needs a scope. */
  check(plan: PlanServiceInspection): boolean {
    return this.#routeToScope(plan, []) !== undefined
  }

  /** The names of the services that lead from this one to a scoped one, if any do. */
  #routeToScope(service: PlanServiceInspection, askers: ServiceIdentifier[]): string[] | undefined {
    const id = service.serviceIdentifier
    if (id === Scope) return []
    const bindings = service.isMultiple ? service.bindings : [service.binding]
    const routes = bindings.map((binding) => binding && this.#routeThrough(binding, askers))
    return routes.find(Boolean)
  }

  #routeThrough(binding: PlanBindingInspection, askers: ServiceIdentifier[]): string[] | undefined {
    const id = binding.serviceIdentifier
    const name = nameOf(binding.type === 'Instance' ? binding.implementationType : id)
    if (binding.type === 'Instance') this.#checkClass(binding.implementationType, id)
    const routes = needsOf(binding).map((need) => this.#routeToScope(need, [...askers, id]))
    const route = routes.find(Boolean)
    if (!route) return undefined
    if ('scope' in binding && binding.scope === 'Singleton') throw captureError(name, route)
    if (binding.type === 'ResolvedValue') this.#checkBuilderOf(id as Newable, askers)
    return [name, ...route]
  }

  #checkClass(type: Newable, id: ServiceIdentifier): void {
    checkLifetime(type, id)
    if (!this.refusesInferredTokens) return
    const index = parametersOf(type).findIndex(
      (parameter) => parameter?.isInferred && typeof parameter.service !== 'function',
    )
    if (index >= 0) throw unknownParameter(type, index)
  }

  /** What a scoped class needs is not in the plan of those that ask for it. */
  #checkBuilderOf(type: Newable, askers: ServiceIdentifier[]): void {
    const builder = scopedClasses.get(type)
    if (!builder || !this.container.isCurrentBound(builder)) return
    if (askers.includes(type)) {
      const chain = askers.slice(askers.indexOf(type)).filter((id) => typeof id === 'function')
      const names = [...chain, type].map(nameOf).join(' -> ')
      throw new MyelinError('E_INJECTION', `these services need each other: ${names}.`)
    }
    prepareClass(this.container, type)
    const missing = Array.from({ length: type.length }, (_, at) => parametersOf(type)[at])
    if (missing.includes(undefined)) throw unknownParameter(type, missing.indexOf(undefined))
    this.#routeToScope(planOf(this.container, builder), [...askers, type])
  }
}

export function planOf(container: Container, id: ServiceIdentifier): PlanServiceInspection {
  try {
    return container.inspectCurrentPlan(id).root
  } catch (cause) {
    throw cannotBeBuilt(id, cause)
  }
}

export function cannotBeBuilt(id: ServiceIdentifier, cause: unknown): MyelinError {
  const message = `${nameOf(id)} cannot be built: ${messageOf(cause)}`
  return new MyelinError('E_INJECTION', message, { cause })
}

/** Refuses the ways to bind or declare a class that would undo `@scoped()` without a word. */
function checkLifetime(type: Newable, id: ServiceIdentifier): void {
  const refusal = (fault: string) => new MyelinError('E_INJECTION', `${type.name} ${fault}`)
  if (!scopedClasses.has(type)) {
    const base = [...scopedClasses.keys()].find((other) =>
      Object.prototype.isPrototypeOf.call(other, type),
    )
    if (base && id === type)
      throw refusal(`extends the scoped ${base.name}. Put @scoped() on it too.`)
  } else if (isDeclaredSingleton(type)) {
    throw refusal('is both @scoped() and a singleton. Choose one.')
  } else if (id !== scopedClasses.get(type)) {
    const advice = `Leave the class unbound, and bind a token to it with toService(${type.name}).`
    throw refusal(`is @scoped(), but its binding would make a new one each time. ${advice}`)
  }
}

function needsOf(binding: PlanBindingInspection): PlanServiceInspection[] {
  if (binding.type === 'ResolvedValue') return [...binding.arguments]
  if (binding.type === 'ServiceRedirection') return [binding.redirection]
  if (binding.type !== 'Instance') return []
  const needs = [...binding.constructorArguments, ...binding.properties.values()]
  return needs.filter((need) => need !== undefined)
}

function captureError(singleton: string, route: string[]): MyelinError {
  const captured = route.at(-1) ?? 'Scope'
  const chain = [singleton, ...(route.length ? route : [captured])].join(' -> ')
  return new MyelinError(
    'E_INJECTION',
    `${singleton} is a singleton, so it would keep the first ${captured} for good (${chain}). ` +
      `Make ${singleton} @scoped() or transient, or have its methods take the ${captured}.`,
  )
}
