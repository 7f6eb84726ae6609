import { type Application, MyelinError } from '../../../kernel/index.js'
import { HttpServer } from '../../http/index.js'
import { LogContext, Logger, Redactor } from '../../logging/index.js'
import type { Database } from '../../orm/index.js'
import { RedisConnections, namesRedisServer } from '../../redis/index.js'
import { Router } from '../../routing/index.js'
import type { QueueSettings } from '../settings.js'
import { Backlog } from './backlog.js'
import { Dispatcher } from './dispatcher.js'
import { JobRunner } from './job-runner.js'
import { LocalQueue } from './local-queue.js'
import type { QueuedListeners } from './queued-listeners.js'
import { RedisQueue } from './redis-queue.js'

/**
 * Joins the queue to the plugins that are on. An application without queued listeners never imports
 * this.
 */
export async function createDispatcher(
  app: Application,
  settings: QueueSettings,
  listeners: QueuedListeners,
): Promise<Dispatcher> {
  const { container } = app
  const orm = app.hasPlugin('orm') ? await import('../../orm/index.js') : undefined
  const redis = await redisQueueOf(app, settings)
  const http = app.hasPlugin('http') ? container.get(HttpServer) : undefined
  const router = app.hasPlugin('routing') ? container.get(Router) : undefined
  const logger = container.get(Logger)
  const logContext = container.get(LogContext)
  const runner = new JobRunner(listeners, logContext, (work) => app.inScope('job', work))
  const local = new LocalQueue(runner, logger, http, new Backlog(settings.max_memory, router))

  return new Dispatcher(local, redis, {
    settings,
    runner,
    database: orm && withNamed(container.get(orm.Database)),
    logger,
    logContext,
    redactor: container.get(Redactor),
  })
}

/** A task waits for the open transaction of each database, and is dropped if one rolls back. */
function withNamed(main: Database): Pick<Database, 'afterCommit'> {
  const all = [main, ...main.names.map((name) => main.named(name))]
  return {
    async afterCommit(task) {
      let waiting = all.length
      for (const db of all) await db.afterCommit(() => (--waiting === 0 ? task() : undefined))
    },
  }
}

async function redisQueueOf(
  app: Application,
  settings: QueueSettings,
): Promise<RedisQueue | undefined> {
  if (settings.storage === 'memory') return undefined
  const connections = app.hasPlugin('redis') ? app.container.get(RedisConnections) : undefined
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
