import { MyelinError, suggest } from '../../../kernel/index.js'
import { databaseFor } from '../connection/binding.js'
import type { AnyModel } from '../model/model-types.js'
import { shown } from '../query/grammar.js'
import { isDeclaredClass } from '../schema/declarations.js'
import { schemaOf } from '../schema/model-schema.js'
import { type Blueprint, factoryError, withLayers } from './blueprint.js'
import type { Checked, Layer } from './factory-types.js'
import { Production } from './production.js'

/** Makes models for tests and seeds. It never changes: `state()` and `with()` give another. */
export class Factory<M extends AnyModel, State extends string = never> {
  readonly #blueprint: Blueprint
  readonly #states: ReadonlyMap<string, unknown>

  /** @internal */
  constructor(blueprint: Blueprint, states: ReadonlyMap<string, unknown>) {
    this.#blueprint = blueprint
    this.#states = states
  }

  /** A factory that also gives the values of these states. */
  state(...names: State[]): Factory<M, State> {
    const layers = names.map((name) => {
      if (this.#states.has(name)) return this.#states.get(name)
      const hint = suggest(String(name), this.#states.keys())
      throw factoryError(this.#blueprint.schema, `has no state "${name}".${hint}`)
    })
    return new Factory(withLayers(this.#blueprint, ...layers), this.#states)
  }

  /** A factory that also gives these values. */
  with<Given extends Layer<M>>(values: Given & Checked<M, Given>): Factory<M, State> {
    return new Factory(withLayers(this.#blueprint, values), this.#states)
  }

  /** The value for a relation that is to hold this many new models. */
  times(count: number): Factory<M, State>[] {
    return Array.from({ length: this.#checked(count) }, () => this)
  }

  /** A model that is not stored, and nor are those that are made for its relations. */
  make(): Promise<M>
  make<Given extends Layer<M>>(values: Given & Checked<M, Given>): Promise<M>
  async make(values?: unknown): Promise<M> {
    return (await this.#produce(false, 1, values))[0]
  }

  makeMany<Given extends Layer<M>>(
    count: number,
    values?: Given & Checked<M, Given>,
  ): Promise<M[]> {
    return this.#produce(false, count, values)
  }

  /** Stores a model and those that are made for its relations, all or none. */
  create(): Promise<M>
  create<Given extends Layer<M>>(values: Given & Checked<M, Given>): Promise<M>
  async create(values?: unknown): Promise<M> {
    return (await this.#produce(true, 1, values))[0]
  }

  createMany<Given extends Layer<M>>(
    count: number,
    values?: Given & Checked<M, Given>,
  ): Promise<M[]> {
    return this.#produce(true, count, values)
  }

  async #produce(stores: boolean, count: number, values: unknown = {}): Promise<M[]> {
    this.#checked(count)
    const blueprint = withLayers(this.#blueprint, values)
    const blueprintOf = (value: unknown) =>
      value instanceof Factory ? value.#blueprint : undefined
    const produce = () => new Production(stores, blueprintOf).models(blueprint, count)
    return (await (stores ? databaseFor(blueprint.schema).transaction(produce) : produce())) as M[]
  }

  #checked(count: number): number {
    if (Number.isSafeInteger(count) && count >= 0) return count
    const problem = `takes a count that is a whole number from 0, not ${shown(count)}.`
    throw factoryError(this.#blueprint.schema, problem)
  }
}

/** `values` are those of every model. */
export function defineFactory<M extends AnyModel, Given extends Layer<M>>(
  model: new () => M,
  values: Given & Checked<M, Given>,
): Factory<M>
/** Each state names further values, which `state()` asks for. */
export function defineFactory<
  M extends AnyModel,
  Given extends Layer<M>,
  State extends string,
  States,
>(
  model: new () => M,
  values: Given & Checked<M, Given>,
  options: { states: Record<State, Layer<M>> & States & NoInfer<Checked<M, States[keyof States]>> },
): Factory<M, State>
export function defineFactory(
  model: unknown,
  values: unknown,
  options: { states?: object } = {},
): unknown {
  if (!isDeclaredClass(model))
    throw new MyelinError('E_FACTORY', 'defineFactory() takes a class that has @Table first.')
  const blueprint = { schema: schemaOf(model), layers: [values], counter: { last: 0 } }
  return new Factory(blueprint, new Map(Object.entries(options.states ?? {})))
}
