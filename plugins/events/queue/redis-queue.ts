import type { Job, Queue, Worker, WorkerOptions } from 'bullmq'
import { importPeer } from '../../../kernel/index.js'
import type { RedisClient, RedisConnection } from '../../redis/index.js'
import type { Payload } from './payload.js'
import type { Retries } from './queued-listeners.js'

type Library = typeof import('bullmq')

export interface FailedJob {
  id: string
  event: string
  listener: string
  attempts: number
  failedAt: string
  error: string
}

/** So that jobs which failed together are not tried again together. */
const JITTER = 0.2

/**
 * The stored jobs. Each call goes over the shared connection, which has a time limit and replays
 * nothing, where a client of BullMQ's own would hold a call until Redis is back.
 */
export class RedisQueue {
  readonly #queues = new WeakMap<RedisClient, Queue<Payload>>()
  readonly #name: string
  readonly #prefix: string

  private constructor(
    private readonly library: Library,
    readonly connection: RedisConnection,
    name: string,
  ) {
    // The hash tag keeps the keys in one slot of a cluster.
    this.#name = `{${name}}`
    this.#prefix = `${connection.prefix}queue`
  }

  static async load(connection: RedisConnection, name: string): Promise<RedisQueue> {
    const library = await importPeer<Library>(
      'bullmq',
      'Queueing events in Redis (events.queue.storage)',
    )
    return new RedisQueue(library, connection, name)
  }

  async add(payload: Payload, { attempts, backoff }: Retries): Promise<void> {
    const delay = Math.round(backoff * 1000)
    const options = {
      attempts,
      backoff: { type: 'exponential', delay, jitter: JITTER },
      removeOnComplete: true,
    }
    await this.#use((queue) => queue.add(payload.listener, payload, options))
  }

  /** The latest first. */
  failedIds(): Promise<string[]> {
    return this.#use((queue) => queue.getRanges(['failed'], 0, -1))
  }

  async describe(id: string): Promise<FailedJob | undefined> {
    const job = await this.#use((queue) => queue.getJob(id))
    if (!job?.finishedOn) return undefined
    const { data, attemptsMade: attempts, failedReason: error } = job
    const failedAt = new Date(job.finishedOn).toISOString()
    return { id, event: data?.event, listener: data?.listener, attempts, failedAt, error }
  }

  /** Gives a failed job all of its attempts anew. False if no failed job has this id. */
  retry(id: string): Promise<boolean> {
    return this.#withFailed(id, (job) =>
      job.retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true }),
    )
  }

  forget(id: string): Promise<boolean> {
    return this.#withFailed(id, (job) => job.remove())
  }

  /** Not yet running. */
  createWorker(
    client: RedisClient,
    run: (job: Job<Payload>) => Promise<void>,
    options: Partial<WorkerOptions>,
  ) {
    const place = { connection: client, prefix: this.#prefix }
    return new this.library.Worker(this.#name, run, {
      ...options,
      ...place,
      autorun: false,
    }) as Worker<Payload>
  }

  async #withFailed(id: string, change: (job: Job) => Promise<unknown>): Promise<boolean> {
    // Any other word could name one of the queue's own keys.
    if (!/^\d+$/.test(id)) return false
    return this.#use(async (queue) => {
      const job = await queue.getJob(id)
      if (!job || !(await job.isFailed())) return false
      await change(job)
      return true
    })
  }

  #use<T>(work: (queue: Queue<Payload>) => Promise<T>): Promise<T> {
    return this.connection.run((client) => work(this.#queues.get(client) ?? this.#queueOn(client)))
  }

  /**
   * It sends nothing to set itself up, so it cannot be left broken by an outage. It goes when its
   * client goes.
   */
  #queueOn(client: RedisClient): Queue<Payload> {
    const silent = { skipVersionCheck: true, skipMetasUpdate: true, skipWaitingForReady: true }
    const queue = new this.library.Queue<Payload>(this.#name, {
      connection: client,
      prefix: this.#prefix,
      ...silent,
    })
    // The call that an error breaks reports it.
    queue.on('error', () => {})
    this.#queues.set(client, queue)
    return queue
  }
}
