import type { Context } from 'koa'
import { type Scope, ScopeKey } from '../../../kernel/index.js'
import type { Logger } from '../../logging/index.js'
import type { Admission } from '../load/admission.js'
import { isResponseClosed, responseClosed } from '../load/departure.js'
import { scopeOf } from '../request-scope.js'

type Task = () => unknown

interface RemainingWork {
  /** The tasks that wait for the middleware to finish. Undefined once it has. */
  held: Task[] | undefined
  /** The lists of tasks that have been released and have not finished. */
  openBatches: number
}

const REMAINING_WORK = new ScopeKey<RemainingWork>()

/** Runs the work that requests leave for after their response, and then ends their scopes. */
export class AfterResponse {
  readonly #pending = new Set<Promise<void>>()

  constructor(
    private readonly admission: Admission,
    private readonly logger: Logger,
  ) {}

  /** How many requests still have a response to send, or work to do after it. */
  get pending(): number {
    return this.#pending.size
  }

  /** Resolves when there are none. */
  async idle(): Promise<void> {
    while (this.#pending.size) await Promise.all(this.#pending)
  }

  add(ctx: Context, task: Task): void {
    const scope = scopeOf(ctx)
    const work = remainingWorkOf(scope)
    if (work.held && !scope.hasEnded) work.held.push(task)
    else this.#track(this.#runBatch(ctx, work, [task]))
  }

  /** Call it when the middleware has finished, and the sending has begun. */
  release(ctx: Context): void {
    const scope = scopeOf(ctx)
    // Most responses are written in one go, and leave no task. They need no listener or promise.
    if (!REMAINING_WORK.get(scope) && isResponseClosed(ctx)) {
      const ending = this.#end(ctx)
      if (ending) this.#track(ending)
      return
    }
    const work = remainingWorkOf(scope)
    const tasks = work.held ?? []
    work.held = undefined
    this.#track(this.#runBatch(ctx, work, tasks))
  }

  /** A task that is added late gets a batch of its own, since an earlier task may wait for it. */
  async #runBatch(ctx: Context, work: RemainingWork, tasks: Task[]): Promise<void> {
    work.openBatches++
    await responseClosed(ctx)
    for (const task of tasks) {
      this.admission.enter(ctx)
      try {
        await task()
      } catch (error) {
        this.#logFailure(error)
      }
    }
    if (--work.openBatches > 0) return
    this.admission.leave(ctx)
    await this.#end(ctx)
  }

  #end(ctx: Context): Promise<void> | undefined {
    const ending = scopeOf(ctx).end()
    if (!ending) return undefined
    this.admission.enter(ctx)
    return ending.catch((error) => this.#logFailure(error)).then(() => this.admission.leave(ctx))
  }

  #track(work: Promise<void>): void {
    this.#pending.add(work)
    void work.then(() => this.#pending.delete(work))
  }

  #logFailure(error: unknown): void {
    this.logger.error({ err: error }, 'Work after the response failed')
  }
}

function remainingWorkOf(scope: Scope): RemainingWork {
  return REMAINING_WORK.get(scope) ?? REMAINING_WORK.set(scope, { held: [], openBatches: 0 })
}
