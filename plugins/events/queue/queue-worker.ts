import { setTimeout as sleep } from 'node:timers/promises'
import type { Job, Worker } from 'bullmq'
import { messageOf, withTimeLimit } from '../../../kernel/index.js'
import { type Logger, OutageLog, type Redactor } from '../../logging/index.js'
import type { RedisClient } from '../../redis/index.js'
import type { QueueSettings } from '../settings.js'
import type { JobRunner } from './job-runner.js'
import type { Payload } from './payload.js'
import type { RedisQueue } from './redis-queue.js'

const RETRY_PAUSE_MS = 1000
/**
 * After these refusals BullMQ asks again at once, and for ever on the same socket. Connecting anew
 * makes a pause, and after a failover finds the new master.
 */
const TAKES_NO_WRITES = /(^|-)(READONLY|NOREPLICAS|MISCONF|OOM|BUSY) /

interface OpenWorker {
  worker: Worker<Payload>
  client: RedisClient
  /** Set once it takes jobs. */
  ended?: Promise<void>
}

/**
 * Takes jobs from Redis and runs them, from `start()` until `drain()`. It outlasts outages, even
 * one at its start.
 */
export class QueueWorker {
  readonly #outages: OutageLog
  readonly #stopping = new AbortController()
  #current: OpenWorker | undefined
  #running = 0

  constructor(
    private readonly queue: RedisQueue,
    private readonly runner: JobRunner,
    private readonly settings: QueueSettings,
    private readonly logger: Logger,
    private readonly redactor: Redactor,
  ) {
    this.#outages = new OutageLog('The event worker', (level, message, details) =>
      logger[level](details, message),
    )
  }

  /** Settles once it is working, or has been drained. */
  async start(): Promise<void> {
    const { signal } = this.#stopping
    while (!signal.aborted) {
      try {
        return await this.#open()
      } catch (error) {
        this.#report(error)
        await this.#close()
        await sleep(RETRY_PAUSE_MS, undefined, { signal }).catch(() => {})
      }
    }
  }

  /** Takes no more jobs. Those that outlast the limit keep their place in Redis, and run again. */
  async drain(seconds: number): Promise<void> {
    this.#stopping.abort()
    if (this.#current?.ended) await this.#finishJobs(this.#current, seconds)
    await this.#close()
  }

  async #open(): Promise<void> {
    const { signal } = this.#stopping
    const reconnectOnError = (error: Error) => TAKES_NO_WRITES.test(error.message)
    const { connection } = this.queue
    const mayAskInfo = await connection.run(isInfoAllowed)
    if (signal.aborted) return
    const client = await connection.duplicate({
      maxRetriesPerRequest: null,
      reconnectOnError,
      enableReadyCheck: mayAskInfo,
      // BullMQ disconnects twice, and ioredis then waits this long for a socket that has closed
      // already.
      disconnectTimeout: 0,
    })
    if (signal.aborted) return client.disconnect()
    const current: OpenWorker = { client, worker: this.#createWorker(client, mayAskInfo) }
    this.#current = current
    // BullMQ opens a second connection, and never recovers if that fails the first time.
    await current.worker.waitUntilReady()
    if (!signal.aborted) current.ended = current.worker.run().catch((error) => this.#report(error))
  }

  async #close(): Promise<void> {
    const current = this.#current
    this.#current = undefined
    await current?.worker.close(true)
    current?.client.disconnect()
  }

  async #finishJobs({ worker, client, ended }: OpenWorker, seconds: number): Promise<void> {
    // BullMQ's own close() would wait without limit, and cannot be hurried once it has begun.
    await worker.pause(true)
    if (this.#running > 0 || client.status === 'ready') {
      const idle = worker.getBackend().disconnectBlocking(false)
      await withTimeLimit(Promise.allSettled([idle, ended]), seconds, () => {})
    }
    if (this.#running > 0) {
      const limit = `${seconds} s (events.queue.shutdown_timeout)`
      this.logger.warn(
        `${this.#running} queued listener(s) did not finish within ${limit}, and will run again`,
      )
    }
  }

  #createWorker(client: RedisClient, mayAskInfo: boolean): Worker<Payload> {
    const { concurrency, attempts, lock_timeout } = this.settings
    const lockDuration = Math.round(lock_timeout * 1000)
    const worker = this.queue.createWorker(client, (job) => this.#run(job), {
      concurrency,
      lockDuration,
      stalledInterval: lockDuration,
      maxStalledCount: attempts,
      runRetryDelay: RETRY_PAUSE_MS,
      skipVersionCheck: !mayAskInfo,
    })
    worker.on('error', (error) => this.#report(error))
    worker.on('active', () => this.#outages.succeeded())
    worker.on('failed', (job, error) => this.#logFailure(job, error))
    worker.on('stalled', (job) =>
      this.logger.warn({ job }, 'A queued event lost its worker, and is back in the queue'),
    )
    return worker
  }

  async #run(job: Job<Payload>): Promise<void> {
    this.#running++
    try {
      await this.runner.run(job.data)
    } catch (thrown) {
      // BullMQ stores the message, needs an Error, and takes some names of errors for orders.
      throw new ListenerFailure(String(this.redactor.redact(messageOf(thrown))), thrown)
    } finally {
      this.#running--
    }
  }

  #logFailure(job: Job<Payload> | undefined, error: Error): void {
    const { event, listener, requestId } = job?.data ?? {}
    const err = error instanceof ListenerFailure ? error.thrown : error
    const details = { err, event, listener, requestId, job: job?.id, attempt: job?.attemptsMade }
    if (job?.finishedOn)
      this.logger.error(details, `${listener} failed on ${event} for good. See events:failed`)
    else this.logger.warn(details, `${listener} failed on ${event}, and will be tried again`)
  }

  #report(error: unknown): void {
    if (this.#stopping.signal.aborted) return
    this.#outages.failed(`The event worker is in trouble, and keeps trying: ${messageOf(error)}`)
  }
}

/**
 * BullMQ learns the server's version from INFO, which is in `@dangerous`, and does not start if
 * that is refused.
 */
async function isInfoAllowed(client: RedisClient): Promise<boolean> {
  try {
    await client.info('server')
    return true
  } catch (error) {
    if (/^(NOPERM|ERR unknown command)/.test(messageOf(error))) return false
    throw error
  }
}

class ListenerFailure extends Error {
  constructor(
    message: string,
    readonly thrown: unknown,
  ) {
    super(message)
  }
}
