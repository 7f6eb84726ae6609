import { types } from 'node:util'
import { MyelinError } from '../../kernel/index.js'
import { Result } from './result.js'
import { type IsAsync, type PromisedIf, isThenable } from './thenable.js'

type Stage<In, Out> = (value: In) => Out
type AnyStage = Stage<never, unknown>
type Next<Previous, Out> = Stage<Awaited<Previous>, Out>

/** Whether a pipeline is async once stages with these results are added. */
type AsyncAfter<Async extends boolean, Results> = Results extends [infer First, ...infer Rest]
  ? AsyncAfter<Async extends true ? true : IsAsync<First>, Rest>
  : Async

type Last<Results extends unknown[]> = [never, ...Results][Results['length']]

type Extended<In, Async extends boolean, Results extends unknown[]> = Pipeline<
  In,
  Awaited<Last<Results>>,
  AsyncAfter<Async, Results>
>

/** Passes a value through stages. It never changes: adding a stage gives a new pipeline. */
export class Pipeline<In, Out = In, Async extends boolean = false> {
  readonly #stages: readonly AnyStage[]
  readonly #hasAsyncStage: boolean

  private constructor(stages: readonly AnyStage[]) {
    const faulty = stages.findIndex((stage) => typeof stage !== 'function')
    if (faulty >= 0) throw new MyelinError('E_PIPELINE', `stage ${faulty + 1} is not a function.`)
    this.#stages = stages
    this.#hasAsyncStage = stages.some((stage) => types.isAsyncFunction(stage))
  }

  /** Up to five stages may each change the type. Any number may keep it. */
  static of<In>(): Pipeline<In>
  static of<In, A>(a: Stage<In, A>): Extended<In, false, [A]>
  static of<In, A, B>(a: Stage<In, A>, b: Next<A, B>): Extended<In, false, [A, B]>
  static of<In, A, B, C>(
    a: Stage<In, A>,
    b: Next<A, B>,
    c: Next<B, C>,
  ): Extended<In, false, [A, B, C]>
  static of<In, A, B, C, D>(
    ...stages: [Stage<In, A>, Next<A, B>, Next<B, C>, Next<C, D>]
  ): Extended<In, false, [A, B, C, D]>
  static of<In, A, B, C, D, E>(
    ...stages: [Stage<In, A>, Next<A, B>, Next<B, C>, Next<C, D>, Next<D, E>]
  ): Extended<In, false, [A, B, C, D, E]>
  static of<In>(...stages: Stage<In, NoInfer<In>>[]): Pipeline<In>
  static of(...stages: AnyStage[]): unknown {
    return new Pipeline(stages)
  }

  /** From a list of stages that keep the type. */
  static from<T>(stages: Iterable<Stage<T, NoInfer<T>>>): Pipeline<T>
  static from<T>(stages: Iterable<Stage<T, NoInfer<T | PromiseLike<T>>>>): Pipeline<T, T, boolean>
  static from(stages: Iterable<AnyStage>): unknown {
    return new Pipeline([...stages])
  }

  pipe<A>(stage: Stage<Out, A>): Extended<In, Async, [A]>
  pipe(stage: AnyStage): unknown {
    return new Pipeline([...this.#stages, stage])
  }

  /** Adds several stages, typed as in `of`. */
  through<A>(a: Stage<Out, A>): Extended<In, Async, [A]>
  through<A, B>(a: Stage<Out, A>, b: Next<A, B>): Extended<In, Async, [A, B]>
  through<A, B, C>(a: Stage<Out, A>, b: Next<A, B>, c: Next<B, C>): Extended<In, Async, [A, B, C]>
  through<A, B, C, D>(
    ...stages: [Stage<Out, A>, Next<A, B>, Next<B, C>, Next<C, D>]
  ): Extended<In, Async, [A, B, C, D]>
  through<A, B, C, D, E>(
    ...stages: [Stage<Out, A>, Next<A, B>, Next<B, C>, Next<C, D>, Next<D, E>]
  ): Extended<In, Async, [A, B, C, D, E]>
  through(...stages: Stage<Out, Out>[]): Pipeline<In, Out, Async>
  through(...stages: AnyStage[]): unknown {
    return new Pipeline([...this.#stages, ...stages])
  }

  /** Adds `stage` if `condition` holds. A function is asked anew for each value. */
  when<A>(
    condition: boolean | ((value: Out) => boolean),
    stage: Stage<Out, A>,
  ): Pipeline<In, Out | Awaited<A>, Async | AsyncAfter<Async, [A]>>
  when(condition: boolean | ((value: Out) => boolean), stage: Stage<Out, unknown>): unknown {
    // Built first, so that a faulty stage is refused whatever the condition.
    const always = this.pipe(stage)
    if (typeof condition !== 'function') return condition ? always : this
    return this.pipe((value) => {
      const holds = condition(value)
      if (isThenable(holds))
        throw new MyelinError('E_PIPELINE', 'the condition of when() must not be async.')
      return holds ? stage(value) : value
    })
  }

  /** Gives the last stage's result: at once, or in a promise if a stage gave one. */
  process(input: In): PromisedIf<Async, Out>
  process(input: In): unknown {
    return this.#start(input)
  }

  /** Like `process`, but what a stage throws or rejects with comes back as an `Err`. */
  processSafe(input: In): PromisedIf<Async, Result<Out>>
  processSafe(input: In): unknown {
    return Result.try(() => this.#start(input))
  }

  count(): number {
    return this.#stages.length
  }

  #start(input: In): unknown {
    // The caller expects a promise, even if a stage throws before the async one is reached.
    return this.#hasAsyncStage
      ? new Promise((resolve) => resolve(this.#run(input, 0)))
      : this.#run(input, 0)
  }

  #run(input: unknown, first: number): unknown {
    let value = input
    for (let index = first; index < this.#stages.length; index++) {
      const stage = this.#stages[index]
      value = stage(value as never)
      if (isThenable(value))
        return Promise.resolve(value).then((settled) => this.#run(settled, index + 1))
    }
    return value
  }
}
