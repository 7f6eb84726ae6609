import {
  type Application,
  type EventClass,
  MyelinError,
  providedBy,
} from '../../../kernel/index.js'
import { Logger } from '../../logging/index.js'
import type { ListenerFunction, ListenerOptions } from '../listener.js'
import type { QueueSettings } from '../settings.js'
import type { Dispatcher } from './dispatcher.js'
import type { QueueWorker } from './queue-worker.js'
import { QueuedListeners } from './queued-listeners.js'
import type { RedisQueue } from './redis-queue.js'

/** Of `system.hook_timeout`, the part that a drain may take. The rest is for closing. */
const DRAIN_SHARE_OF_HOOK_TIMEOUT = 0.9

interface QueueServiceOptions {
  /** How long a shutdown waits for jobs. */
  drainSeconds: number
  loadDispatcher(listeners: QueuedListeners): Promise<Dispatcher>
  /** A function, since the logger may still be rebound when this is built. */
  logger(): Logger
}

export function createQueueService(app: Application, settings: QueueSettings): QueueService {
  const hookSeconds = app.config.get<number>('system.hook_timeout')!
  return new QueueService(settings, {
    drainSeconds: Math.min(settings.shutdown_timeout, hookSeconds * DRAIN_SHARE_OF_HOOK_TIMEOUT),
    async loadDispatcher(listeners) {
      const { createDispatcher } = await import('./create-dispatcher.js')
      return createDispatcher(app, settings, listeners)
    },
    logger: () => app.container.get(Logger),
  })
}

/**
 * Takes the queue through the life of the application. Until there is a queued listener, it loads
 * nothing.
 */
@providedBy('events')
export class QueueService {
  readonly #listeners: QueuedListeners
  #loading: Promise<Dispatcher> | undefined
  #dispatcher: Dispatcher | undefined
  #worker: QueueWorker | undefined
  #isServing = false

  constructor(
    private readonly settings: QueueSettings,
    private readonly options: QueueServiceOptions,
  ) {
    this.#listeners = new QueuedListeners(settings, async (listener, event) => {
      await (this.#dispatcher ?? (await this.#load())).dispatch(listener, event)
    })
  }

  /** Gives the function that queues an event for this listener. */
  add(event: EventClass, run: ListenerFunction, options: ListenerOptions): ListenerFunction {
    const { relay } = this.#listeners.add(event, run, options)
    if (this.#isServing) {
      this.#serve().catch((err) =>
        this.options.logger().error({ err }, 'The event worker cannot start'),
      )
    }
    return relay
  }

  /** Connects nothing, but fails if a package or a plugin is missing. */
  async prepare(): Promise<void> {
    if (!this.#listeners.isEmpty) await this.#load()
  }

  async start(): Promise<void> {
    this.#isServing = this.settings.worker
    if (this.#isServing && !this.#listeners.isEmpty) await this.#serve()
  }

  /** Starts the worker of `events:work`, which fails at once if it has no Redis to work on. */
  async work(concurrency = this.settings.concurrency): Promise<void> {
    if (this.#listeners.isEmpty) {
      throw new MyelinError(
        'E_QUEUE',
        'no listener is marked as queued, so a worker would have nothing to run.',
      )
    }
    const { connection } = await this.stored()
    await connection.run((client) => client.ping())
    this.#startWorker(await this.#load(), concurrency)
  }

  async stored(): Promise<RedisQueue> {
    const { redis } = await this.#load()
    if (redis) return redis
    const advice =
      this.settings.storage === 'memory' ? 'Set events.queue.storage to redis.' : 'Set redis.url.'
    throw new MyelinError(
      'E_QUEUE',
      `queued listeners run in the process that emits, and no job is stored. ${advice}`,
    )
  }

  async settled(): Promise<void> {
    await this.#dispatcher?.local.settled()
  }

  /** A command's queued listeners finish before any plugin shuts down, however long they take. */
  async aroundCommand<T>(run: () => Promise<T>): Promise<T> {
    try {
      return await run()
    } finally {
      // A worker has had its time by now.
      if (!this.#worker) await this.settled()
    }
  }

  async stop(): Promise<void> {
    this.#isServing = false
    await Promise.all([
      this.#worker?.drain(this.options.drainSeconds),
      this.#dispatcher?.local.finishRunning(this.options.drainSeconds),
    ])
  }

  async shutdown(): Promise<void> {
    await Promise.all([
      this.#worker?.drain(this.options.drainSeconds),
      this.#dispatcher?.local.drain(this.options.drainSeconds),
    ])
  }

  async #serve(): Promise<void> {
    const dispatcher = await this.#load()
    if (this.#isServing) this.#startWorker(dispatcher, this.settings.concurrency)
  }

  #startWorker(dispatcher: Dispatcher, concurrency: number): void {
    if (this.#worker) return
    this.#worker = dispatcher.createWorker(concurrency)
    void this.#worker?.start()
  }

  #load(): Promise<Dispatcher> {
    return (this.#loading ??= this.options
      .loadDispatcher(this.#listeners)
      .then((dispatcher) => (this.#dispatcher = dispatcher)))
  }
}
