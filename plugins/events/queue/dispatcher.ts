import { MyelinError, messageOf } from '../../../kernel/index.js'
import { mustFinish } from '../../http/index.js'
import { type LogContext, type Logger, OutageLog, type Redactor } from '../../logging/index.js'
import type { Event } from '../listener.js'
import type { QueueSettings } from '../settings.js'
import type { JobRunner } from './job-runner.js'
import type { LocalQueue } from './local-queue.js'
import { type Payload, toPayload } from './payload.js'
import { QueueWorker } from './queue-worker.js'
import type { QueuedListener } from './queued-listeners.js'
import type { RedisQueue } from './redis-queue.js'

interface DispatcherOptions {
  settings: QueueSettings
  runner: JobRunner
  database: { afterCommit(task: () => Promise<void>): unknown } | undefined
  logger: Logger
  logContext: LogContext
  redactor: Redactor
}

/** Sends each job to Redis or to the local queue. */
export class Dispatcher {
  readonly #outages: OutageLog

  constructor(
    readonly local: LocalQueue,
    readonly redis: RedisQueue | undefined,
    private readonly options: DispatcherOptions,
  ) {
    this.#outages = new OutageLog('The event queue', (level, message, details) =>
      options.logger[level](details, message),
    )
  }

  /** The event is copied now, so that one which cannot be stored fails inside its transaction. */
  async dispatch(listener: QueuedListener, event: Event): Promise<void> {
    const { database, logContext } = this.options
    const payload = toPayload(event, listener.name, logContext.requestId)
    mustFinish()
    const send = () => this.#send(listener, payload)
    await (database ? database.afterCommit(send) : send())
  }

  createWorker(concurrency: number): QueueWorker | undefined {
    if (!this.redis) return undefined
    const { settings, runner, logger, redactor } = this.options
    return new QueueWorker(this.redis, runner, { ...settings, concurrency }, logger, redactor)
  }

  async #send(listener: QueuedListener, payload: Payload): Promise<void> {
    if (!this.redis) return this.local.add(payload)
    try {
      await this.redis.add(payload, listener)
      this.#outages.succeeded()
    } catch (cause) {
      if (this.options.settings.on_error === 'throw') {
        const message = `${payload.event} could not be queued for ${listener.name}: ${messageOf(cause)}`
        throw new MyelinError('E_QUEUE', message, { cause })
      }
      this.#outages.failed(
        'Events cannot be queued in Redis, and run once in this process instead',
        cause,
      )
      await this.local.add(payload)
    }
  }
}
