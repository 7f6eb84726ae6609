import { Container, type Newable, type ServiceIdentifier } from 'inversify'
import { MyelinError } from '../errors.js'
import { PlanCheck } from './plan-check.js'
import { isProvided } from './provided-by.js'
import { bindScoped, scopedClasses } from './scoped.js'
import { nameOf } from './token.js'

/** Inversify's container, which also knows `@scoped()` classes and can check its own bindings. */
export class ApplicationContainer extends Container {
  readonly planCheck: PlanCheck
  readonly #boundIds = new Set<ServiceIdentifier>()
  /** Services that cannot be rebound, each with the reason. */
  readonly #fixed = new Map<ServiceIdentifier, string>()
  #scopedClassesSeen = 0

  constructor(runsSource: boolean) {
    super({ autobind: true })
    this.planCheck = new PlanCheck(this, runsSource)
  }

  /** From now on, rebinding `id` is an error that gives `reason`. */
  fix(id: ServiceIdentifier, reason: string): void {
    this.#fixed.set(id, reason)
  }

  /** Throws if anything that was bound by hand is a singleton that would keep something scoped. */
  checkBindings(): void {
    for (const id of [...this.#boundIds]) {
      const plan = this.#tryToPlan(id)
      if (plan) this.planCheck.check(plan)
    }
  }

  override bind<T>(id: ServiceIdentifier<T>) {
    this.#noteBinding(id)
    // These have one binding, which the caller did not make, so a second is meant to replace it.
    const hasDefault =
      typeof id === 'function' && (isProvided(id) || scopedClasses.has(id as Newable))
    return hasDefault ? super.rebind(id) : super.bind(id)
  }

  override rebind<T>(id: ServiceIdentifier<T>) {
    this.#noteBinding(id)
    return super.rebind(id)
  }

  override async rebindAsync<T>(id: ServiceIdentifier<T>) {
    this.#noteBinding(id)
    return super.rebindAsync(id)
  }

  // Each way to plan a service first binds the scoped classes that were imported since the last.
  override get = this.#withScopedClasses(super.get)
  override getAsync = this.#withScopedClasses(super.getAsync)
  override getAll = this.#withScopedClasses(super.getAll)
  override getAllAsync = this.#withScopedClasses(super.getAllAsync)
  override isBound = this.#withScopedClasses(super.isBound)
  override isCurrentBound = this.#withScopedClasses(super.isCurrentBound)
  override inspectCurrentPlan = this.#withScopedClasses(super.inspectCurrentPlan)

  #withScopedClasses<Method extends (id: never, options?: never) => unknown>(method: Method) {
    return ((id: never, options?: never) => {
      if (this.#scopedClassesSeen < scopedClasses.size) this.#bindNewScopedClasses()
      try {
        return method.call(this, id, options)
      } catch (error) {
        throw withRebindAdvice(error)
      }
    }) as Method
  }

  #bindNewScopedClasses(): void {
    const types = [...scopedClasses.keys()].slice(this.#scopedClassesSeen)
    this.#scopedClassesSeen = scopedClasses.size
    for (const type of types.filter((candidate) => !this.isCurrentBound(candidate))) {
      bindScoped(this, type)
      // It may belong to another application, so it is checked only if something here needs it.
      this.#boundIds.delete(type)
      this.#boundIds.delete(scopedClasses.get(type)!)
    }
  }

  #noteBinding(id: ServiceIdentifier): void {
    const reason = this.#fixed.get(id)
    if (reason) throw new MyelinError('E_INJECTION', `${nameOf(id)} cannot be rebound: ${reason}`)
    this.#boundIds.add(id)
  }

  /** A binding that cannot be planned fails when it is used, which it may never be. */
  #tryToPlan(id: ServiceIdentifier) {
    try {
      if (!this.isCurrentBound(id)) return undefined
      return this.inspectCurrentPlan(id, { isMultiple: true }).root
    } catch {
      return undefined
    }
  }
}

/** `bind()` adds a binding beside the first, and Inversify's error does not say what to do. */
function withRebindAdvice(error: unknown): unknown {
  const advice = 'It was bound twice. To replace a service, call rebind() and not bind().'
  const { message } = Object(error)
  const isAmbiguous = /^Ambiguous bindings/.test(message) && !message.endsWith(advice)
  return isAmbiguous ? Object.assign(error as Error, { message: `${message}\n${advice}` }) : error
}
