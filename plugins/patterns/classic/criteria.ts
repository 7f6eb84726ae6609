import { types } from 'node:util'

export interface Criteria<T> {
  /** Gives those of `entities` that qualify: the objects themselves, not copies. */
  meetCriteria(entities: readonly T[]): T[]
}

/** Adds `and`, `or` and `not` to criteria of your own. */
export abstract class BaseCriteria<T> implements Criteria<T> {
  abstract meetCriteria(entities: readonly T[]): T[]

  and<Other = T>(other: Criteria<Other>): AndCriteria<T, Other> {
    return new AndCriteria<T, Other>(this, other)
  }

  or<Other = T>(other: Criteria<Other>): OrCriteria<T, Other> {
    return new OrCriteria<T, Other>(this, other)
  }

  not(): NotCriteria<T> {
    return new NotCriteria<T>(this)
  }
}

/** A property or getter has exactly this value. Dates are compared by their time. */
export class KeyValue<T> extends BaseCriteria<T> {
  readonly #key: PropertyKey
  readonly #value: unknown

  constructor(key: keyof T, value: NoInfer<T[keyof T]>) {
    super()
    this.#key = key
    this.#value = value
  }

  meetCriteria<Entity extends T>(entities: readonly Entity[]): Entity[] {
    return entities.filter(
      (entity) => entity != null && this.#matches(entity[this.#key as keyof Entity]),
    )
  }

  #matches(actual: unknown): boolean {
    if (types.isDate(actual) && types.isDate(this.#value))
      return actual.getTime() === this.#value.getTime()
    return actual === this.#value
  }
}

/** The second sees only what the first has let through. */
export class AndCriteria<First, Second = First> extends BaseCriteria<First & Second> {
  readonly #first: Criteria<unknown>
  readonly #second: Criteria<unknown>

  constructor(first: Criteria<First>, second: Criteria<Second>) {
    super()
    this.#first = first
    this.#second = second
  }

  meetCriteria<Entity extends First & Second>(entities: readonly Entity[]): Entity[] {
    return this.#second.meetCriteria(this.#first.meetCriteria(entities)) as Entity[]
  }
}

/** Keeps the order of the list. An entity that meets both is not doubled. */
export class OrCriteria<First, Second = First> extends BaseCriteria<First & Second> {
  readonly #either: Criteria<unknown>[]

  constructor(first: Criteria<First>, second: Criteria<Second>) {
    super()
    this.#either = [first, second]
  }

  meetCriteria<Entity extends First & Second>(entities: readonly Entity[]): Entity[] {
    const met = new Set(this.#either.flatMap((criteria) => criteria.meetCriteria(entities)))
    return entities.filter((entity) => met.has(entity))
  }
}

export class NotCriteria<T> extends BaseCriteria<T> {
  readonly #criteria: Criteria<unknown>

  constructor(criteria: Criteria<T>) {
    super()
    this.#criteria = criteria
  }

  meetCriteria<Entity extends T>(entities: readonly Entity[]): Entity[] {
    const met = new Set(this.#criteria.meetCriteria(entities))
    return entities.filter((entity) => !met.has(entity))
  }
}
