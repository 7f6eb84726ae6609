import { types } from 'node:util'
import { type Logger, Redactor } from '../../logging/index.js'
import type { Event } from '../listener.js'
import type { Broadcaster } from './broadcaster.js'

const MAX_DEPTH = 8

/**
 * Logs each event's class and fields at level `info`, with secrets masked whatever the logger does.
 */
export class Log implements Broadcaster {
  readonly #logger: Pick<Logger, 'info'>
  readonly #redactor: Redactor

  /** The application's `Redactor` also knows its secret settings and `logging.redact`. */
  constructor(logger: Pick<Logger, 'info'>, redactor = new Redactor()) {
    this.#logger = logger
    this.#redactor = redactor
  }

  broadcast(event: Event): void {
    const data = this.#redactor.redact(toData(hasToJson(event) ? event : { ...event }, [event]))
    this.#logger.info({ event: event.constructor?.name, data }, 'event')
  }
}

/**
 * JSON data, which the redactor can read. Of an instance with no `toJSON`, such as a service, only
 * the class shows.
 */
function toData(value: unknown, ancestors: unknown[]): unknown {
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'function' || typeof value === 'symbol') return undefined
  if (typeof value !== 'object' || value === null) return value
  if (ancestors.length > MAX_DEPTH) return '[too deep]'
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`

  const path = [...ancestors, value]
  const member = (child: unknown) => (path.includes(child) ? '[circular]' : toData(child, path))
  if (types.isNativeError(value)) return { name: value.name, message: value.message }
  if (hasToJson(value)) return member(value.toJSON())
  if (Array.isArray(value) || types.isSet(value)) return [...value].map(member)
  const className = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object'
  if (className !== 'Object' && !types.isMap(value)) return `[${className}]`
  const entries = types.isMap(value) ? [...value] : Object.entries(value)
  const keyOf = (key: unknown) => (Object(key) === key ? '[object]' : String(key))
  return Object.fromEntries(entries.map(([key, child]) => [keyOf(key), member(child)]))
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return 'toJSON' in value && typeof value.toJSON === 'function'
}
