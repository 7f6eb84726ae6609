import { QueryUsageError } from '../../errors/query-usage-error.js'

/**
 * The result of a query, which runs on first use and is then kept. A run that fails is not kept.
 */
export class LazyCollection<M> implements AsyncIterable<M> {
  readonly #load: () => Promise<M[]>
  #pending?: Promise<M[]>
  #models?: M[]

  /** @internal */
  constructor(load: () => Promise<M[]>) {
    this.#load = load
  }

  async toArray(): Promise<M[]> {
    return [...(await this.#all())]
  }

  async at(index: number): Promise<M | undefined> {
    return (await this.#all()).at(index)
  }

  async count(): Promise<number> {
    return (await this.#all()).length
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<M, void> {
    yield* await this.#all()
  }

  toJSON(): M[] {
    if (this.#models) return this.#models
    throw new QueryUsageError(
      'A lazy collection cannot become JSON before it has run. Await its toArray().',
    )
  }

  #all(): Promise<M[]> {
    return (this.#pending ??= this.#load().then(
      (models) => (this.#models = models),
      (error: unknown) => {
        this.#pending = undefined
        throw error
      },
    ))
  }
}
