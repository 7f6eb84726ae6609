import Joi from 'joi'
import { ClassCatalog, type ClassFolder } from '../../kernel/index.js'
import { sizeSchema } from '../http/index.js'
import { type RedisKeys, redisKeys } from '../redis/index.js'

export interface QueueSettings extends RedisKeys {
  storage: 'auto' | 'redis' | 'memory'
  name: string
  worker: boolean
  concurrency: number
  attempts: number
  backoff: number
  lock_timeout: number
  shutdown_timeout: number
  on_error: 'run' | 'throw'
  /** In bytes. */
  max_memory: number
}

export interface EventsSettings {
  /** By event. `loadListeners` checks the entries, as it does those of event-listeners.yaml. */
  listeners: Record<string, unknown>
  listener_paths: ClassFolder[]
  event_paths: ClassFolder[]
  log: boolean
  watch: string[]
  queue: QueueSettings
}

const DAY_SECONDS = 86_400

export const attemptsSchema = Joi.number().integer().min(1).max(25)
export const backoffSchema = Joi.number().min(0).max(DAY_SECONDS)

export const eventsSchema = Joi.object<EventsSettings>({
  listeners: Joi.object().pattern(Joi.string(), Joi.any()).default({}),
  listener_paths: ClassCatalog.schema.default(['src/listeners']),
  event_paths: ClassCatalog.schema.default(['src/events']),
  log: Joi.boolean().default(false),
  watch: Joi.array().items(Joi.string()).default([]),
  queue: Joi.object<QueueSettings>({
    storage: Joi.string().valid('auto', 'redis', 'memory').default('auto'),
    name: Joi.string()
      .pattern(/^[\w.-]+$/, 'letters, digits and _.-')
      .default('events'),
    worker: Joi.boolean().default(true),
    concurrency: Joi.number().integer().min(1).default(5),
    attempts: attemptsSchema.default(5),
    backoff: backoffSchema.default(5),
    lock_timeout: Joi.number().min(1).max(DAY_SECONDS).default(30),
    shutdown_timeout: Joi.number().min(0).max(DAY_SECONDS).default(10),
    on_error: Joi.string().valid('run', 'throw').default('run'),
    max_memory: sizeSchema.default(64 * 1024 ** 2),
    ...redisKeys,
  }).default(),
}).meta({ file: true })
