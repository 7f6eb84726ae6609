import { MyelinError, throwAll } from '../../../kernel/index.js'
import { isThenable } from '../thenable.js'

export interface Observer<Params extends unknown[] = unknown[], Source = unknown> {
  observableUpdate(observable: Source, ...params: Params): unknown
}

/** Extend it, or keep one in a field of a class that already has a parent. */
export class Observable<Params extends unknown[] = unknown[]> {
  readonly #observers = new Set<Observer<Params>>()

  /** An observer that is added twice is notified once. */
  addObserver(observer: Observer<Params, this>): this {
    if (typeof observer?.observableUpdate !== 'function') {
      const fault = 'takes an object with an observableUpdate() method.'
      throw new MyelinError('E_OBSERVER', `${this.constructor.name}.addObserver() ${fault}`)
    }
    this.#observers.add(observer)
    return this
  }

  removeObserver(observer: Observer<Params, this>): this {
    this.#observers.delete(observer)
    return this
  }

  /**
   * Calls every observer at once, in the order of adding, and then throws what they threw. If one
   * of them is async it gives a promise instead, which settles when all have.
   */
  notifyObservers(...params: Params): void | Promise<void> {
    const errors: unknown[] = []
    const pending: Promise<unknown>[] = []
    for (const observer of [...this.#observers]) {
      try {
        const outcome = observer.observableUpdate(this, ...params)
        if (isThenable(outcome))
          pending.push(Promise.resolve(outcome).catch((error) => errors.push(error)))
      } catch (error) {
        errors.push(error)
      }
    }
    if (pending.length === 0) return throwAll(errors)
    return Promise.all(pending).then(() => throwAll(errors))
  }
}
