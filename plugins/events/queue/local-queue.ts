import { setImmediate as nextTurn } from 'node:timers/promises'
import { withTimeLimit } from '../../../kernel/index.js'
import type { HttpServer } from '../../http/index.js'
import type { Logger } from '../../logging/index.js'
import type { Backlog } from './backlog.js'
import type { JobRunner } from './job-runner.js'
import type { Payload } from './payload.js'

/**
 * Runs each job once in this process: after the response, or outside a request on the next turn of
 * the event loop.
 */
export class LocalQueue {
  readonly #pending = new Set<Promise<void>>()
  readonly #running = new Set<Promise<void>>()
  #secondsWaited = 0

  constructor(
    private readonly runner: JobRunner,
    private readonly logger: Logger,
    private readonly http: HttpServer | undefined,
    private readonly backlog: Backlog,
  ) {}

  async add(payload: Payload): Promise<void> {
    const { http } = this
    const ctx = http?.currentContext
    const release = this.backlog.add(payload, ctx)
    const due = new Promise<unknown>((resolve) => {
      if (!http || !ctx) return resolve(nextTurn())
      // The server waits for its tasks too, so the job ends before any plugin shuts down.
      http.afterResponse(ctx, () => {
        resolve(undefined)
        return job
      })
    })
    const job: Promise<void> = due.then(async () => {
      this.#running.add(job)
      await this.#run(payload)
      release()
      this.#running.delete(job)
      this.#pending.delete(job)
    })
    this.#pending.add(job)
    // A loop that emits would never let a job start. Waiting for room could be for ever: the jobs
    // may wait for it.
    if (!ctx && this.backlog.isFull) await nextTurn()
  }

  async settled(): Promise<void> {
    while (this.#pending.size) await Promise.all(this.#pending)
  }

  /**
   * Waits for the jobs that have begun. The server may still be taking requests, and with them more
   * jobs.
   */
  async finishRunning(seconds: number): Promise<void> {
    await nextTurn()
    const began = performance.now()
    await withTimeLimit(Promise.all(this.#running), seconds, () => {})
    this.#secondsWaited += (performance.now() - began) / 1000
  }

  /** Waits for all jobs, for what `finishRunning` has left of the time. */
  async drain(seconds: number): Promise<void> {
    const secondsLeft = Math.max(seconds - this.#secondsWaited, 0)
    await withTimeLimit(this.settled(), secondsLeft, () => this.#abandonJobs(seconds))
  }

  #abandonJobs(seconds: number): void {
    const limit = `${seconds} s (events.queue.shutdown_timeout)`
    this.logger.warn(
      `${this.#pending.size} queued listener(s) did not finish within ${limit}, and may be lost`,
    )
    this.#pending.clear()
  }

  async #run(payload: Payload): Promise<void> {
    const { event, listener, requestId } = payload
    try {
      await this.runner.run(payload)
    } catch (err) {
      this.logger.error(
        { err, event, listener, requestId },
        `${listener} failed on ${event}, and is not tried again`,
      )
    }
  }
}
