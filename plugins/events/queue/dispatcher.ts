import { type Application, MyelinError, messageOf } from '../../../kernel/index.js'
import { HttpServer, mustFinish } from '../../http/index.js'
import { LogContext, Logger, OutageLog, Redactor } from '../../logging/index.js'
import type { Database } from '../../orm/index.js'
import { RedisConnections, namesRedisServer } from '../../redis/index.js'
import { Router } from '../../routing/index.js'
import type { Event } from '../listener.js'
import type { QueueSettings } from '../settings.js'
import { Backlog } from './backlog.js'
import { JobRunner } from './job-runner.js'
import { LocalQueue } from './local-queue.js'
import { type Payload, toPayload } from './payload.js'
import { QueueWorker } from './queue-worker.js'
import type { QueuedListener, QueuedListeners } from './queued-listeners.js'
import { RedisQueue } from './redis-queue.js'

/** Sends each job to Redis or to the local queue. An application without queued listeners never imports this. */
export class Dispatcher {
  readonly local: LocalQueue
  readonly #logger: Logger
  readonly #logContext: LogContext
  readonly #runner: JobRunner
  readonly #outages: OutageLog

  private constructor(
    private readonly app: Application,
    private readonly settings: QueueSettings,
    listeners: QueuedListeners,
    private readonly database: Database | undefined,
    readonly redis: RedisQueue | undefined,
  ) {
    const logger = (this.#logger = app.container.get(Logger))
    this.#logContext = app.container.get(LogContext)
    this.#runner = new JobRunner(listeners, this.#logContext, database)
    const http = isOn(app, 'http') ? app.container.get(HttpServer) : undefined
    const backlog = new Backlog(
      settings.max_memory,
      isOn(app, 'routing') ? app.container.get(Router) : undefined,
    )
    this.local = new LocalQueue(this.#runner, logger, http, backlog)
    this.#outages = new OutageLog('The event queue', (level, message, details) =>
      logger[level](details, message),
    )
  }

  static async load(
    app: Application,
    settings: QueueSettings,
    listeners: QueuedListeners,
  ): Promise<Dispatcher> {
    const database = isOn(app, 'orm')
      ? app.container.get((await import('../../orm/index.js')).Database)
      : undefined
    return new Dispatcher(app, settings, listeners, database, await redisQueueOf(app, settings))
  }

  /** The event is copied now, so that one which cannot be stored fails inside its transaction. */
  async dispatch(listener: QueuedListener, event: Event): Promise<void> {
    const payload = toPayload(event, listener.name, this.#logContext.requestId)
    mustFinish()
    const send = () => this.#send(listener, payload)
    await (this.database ? this.database.afterCommit(send) : send())
  }

  createWorker(concurrency: number): QueueWorker | undefined {
    if (!this.redis) return undefined
    const settings = { ...this.settings, concurrency }
    return new QueueWorker(
      this.redis,
      this.#runner,
      settings,
      this.#logger,
      this.app.container.get(Redactor),
    )
  }

  async #send(listener: QueuedListener, payload: Payload): Promise<void> {
    if (!this.redis) return this.local.add(payload)
    try {
      await this.redis.add(payload, listener)
      this.#outages.succeeded()
    } catch (cause) {
      if (this.settings.on_error === 'throw') {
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

function isOn(app: Application, plugin: string): boolean {
  return app.plugins.some(({ name }) => name === plugin)
}

async function redisQueueOf(
  app: Application,
  settings: QueueSettings,
): Promise<RedisQueue | undefined> {
  if (settings.storage === 'memory') return undefined
  const connections = isOn(app, 'redis') ? app.container.get(RedisConnections) : undefined
  const isAskedFor = settings.storage === 'redis' || namesRedisServer(settings)
  if (!isAskedFor && !connections?.isConfigured) return undefined
  if (!connections) {
    const advice = 'Set redis.url, or plugins.redis to true.'
    throw new MyelinError(
      'E_CONFIG',
      `events.queue asks for Redis, but the redis plugin is off. ${advice}`,
    )
  }
  return RedisQueue.load(connections.get(settings), settings.name)
}
