import { Container as Inversify } from 'inversify'
import { MyelinError, type Token, suggest } from '../../../kernel/index.js'
import { isThenable } from '../thenable.js'

type Factory<T> = (container: Container) => T

/** Carries a promise through Inversify's `get`, which refuses one. */
class Pending<T> {
  constructor(readonly promise: T) {}
}

/** Services by name, token or class, kept in an Inversify container. */
export class Container {
  readonly #inversify: Inversify
  readonly #keys = new Set<Token<unknown>>()
  readonly #aliases = new Set<Token<unknown>>()
  readonly #building: Token<unknown>[] = []
  #asked: Token<unknown> | undefined

  /** Pass `app.container` to share the application's services. */
  constructor(inversify: Inversify = new Inversify({ autobind: true })) {
    this.#inversify = inversify
  }

  /** Runs `factory` for each `get`. Like the other ways to bind, it replaces what the id had. */
  bind<T>(id: Token<T>, factory: Factory<NoInfer<T>>): this {
    checkFactory(id, factory)
    return this.#define(id, () => factory(this), this.#keys)
  }

  /**
   * Runs `factory` for the first `get`, and keeps what it gives, unless that is a promise that
   * rejects.
   */
  singleton<T>(id: Token<T>, factory: Factory<NoInfer<T>>): this {
    checkFactory(id, factory)
    let built: { service: T } | undefined
    return this.bind(id, () => {
      if (built) return built.service
      const service = factory(this)
      built = { service }
      if (isThenable(service)) service.then(undefined, () => (built = undefined))
      return service
    })
  }

  instance<T>(id: Token<T>, value: NoInfer<T>): this {
    return this.bind(id, () => value)
  }

  /** Makes `alias` give whatever `target` gives at the time. */
  alias<T>(alias: Token<T>, target: Token<NoInfer<T>>): this {
    return this.#define(alias, () => this.get(target), this.#aliases)
  }

  /** A class needs no binding, unless the wrapped container has `autobind` off. */
  get<T>(id: Token<T>): T {
    if (typeof id === 'function' || this.has(id)) return this.#resolve(id)
    const hint = suggest(nameOf(id), [...this.#keys, ...this.#aliases].map(nameOf))
    const chain = this.#building.length
      ? `, which ${this.#building.map(nameOf).join(' -> ')} needs`
      : ''
    throw new MyelinError('E_CONTAINER', `nothing is bound to "${nameOf(id)}"${chain}.${hint}`)
  }

  has(id: Token<unknown>): boolean {
    // Asked about a class, isBound binds it.
    return typeof id === 'function'
      ? this.#inversify.isCurrentBound(id)
      : this.#inversify.isBound(id)
  }

  forget(id: Token<unknown>): this {
    if (this.#inversify.isCurrentBound(id)) this.#inversify.unbind(id)
    this.#keys.delete(id)
    this.#aliases.delete(id)
    return this
  }

  /** The ids that were bound through this object, without the aliases. */
  keys(): Token<unknown>[] {
    return [...this.#keys].filter((id) => this.has(id))
  }

  call<T>(callback: Factory<T>): T {
    return callback(this)
  }

  #resolve<T>(id: Token<T>): T {
    const outer = this.#asked
    this.#asked = id
    try {
      const service = this.#inversify.get<T | Pending<T>>(id)
      return service instanceof Pending ? service.promise : service
    } finally {
      this.#asked = outer
    }
  }

  #define<T>(id: Token<T>, build: () => T, list: Set<Token<unknown>>): this {
    this.forget(id)
    list.add(id)
    this.#inversify
      .bind<unknown>(id)
      .toDynamicValue(() => {
        const service = this.#guarded(id, build)
        return id === this.#asked && isThenable(service) ? new Pending(service) : service
      })
      .inTransientScope()
    return this
  }

  /** Inversify cannot see into a factory, so a cycle of them would overflow the stack. */
  #guarded<T>(id: Token<T>, build: () => T): T {
    if (this.#building.includes(id)) {
      const chain = [...this.#building, id].map(nameOf).join(' -> ')
      throw new MyelinError('E_CONTAINER', `these services need each other: ${chain}.`)
    }
    this.#building.push(id)
    try {
      return build()
    } finally {
      this.#building.pop()
    }
  }
}

function checkFactory(id: Token<unknown>, factory: unknown): void {
  if (typeof factory === 'function') return
  throw new MyelinError(
    'E_CONTAINER',
    `the factory of "${nameOf(id)}" is not a function. Bind a value with instance().`,
  )
}

function nameOf(id: Token<unknown>): string {
  if (typeof id === 'function') return id.name
  return typeof id === 'symbol' ? (id.description ?? '') : String(id)
}
