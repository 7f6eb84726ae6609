import type { Context } from 'koa'
import type { Logger } from '../../logging/index.js'
import type { Admission } from '../load/admission.js'
import { responseClosed } from '../load/departure.js'

type Task = () => unknown
const TASKS = Symbol('tasks')
const RELEASED: Task[] = []
type Carrier = Context & { [TASKS]?: Task[] }

/** The work that requests leave for after their response. */
export class AfterResponse {
  /** How many requests have such work ahead of them. */
  pending = 0

  constructor(
    private readonly admission: Admission,
    private readonly logger: Logger,
  ) {}

  add(ctx: Carrier, task: Task): void {
    const tasks = (ctx[TASKS] ??= [])
    if (tasks === RELEASED) void this.#run(ctx, [task])
    else tasks.push(task)
  }

  /** Call it when the middleware has finished. */
  release(ctx: Carrier): void {
    const tasks = ctx[TASKS]
    ctx[TASKS] = RELEASED
    if (tasks) void this.#run(ctx, tasks)
  }

  async #run(ctx: Context, tasks: Task[]): Promise<void> {
    this.pending++
    await responseClosed(ctx)
    this.admission.enter(ctx.req)
    for (const task of tasks) {
      try {
        await task()
      } catch (err) {
        this.logger.error({ err }, 'Work after the response failed')
      }
    }
    this.admission.leave(ctx.req)
    this.pending--
  }
}
