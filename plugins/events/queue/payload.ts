import { types } from 'node:util'
import { DevalueError, parse, stringify } from 'devalue'
import { type EventClass, MyelinError, messageOf } from '../../../kernel/index.js'
import type { Event } from '../listener.js'

const VERSION = 1

/**
 * One event for one listener, as Redis stores it. Jobs outlive a release: a change needs a new
 * version.
 */
export interface Payload {
  version: number
  event: string
  listener: string
  /** The event's own fields, in devalue's format. */
  fields: string
  requestId?: string
}

const isError = (value: unknown): value is Error =>
  types.isNativeError(value) || value instanceof Error

const REDUCERS = {
  // As a typed array, a small Buffer would take along all of the pool that it was cut from.
  Buffer: (value: unknown) => Buffer.isBuffer(value) && [value.toString('base64')],
  Error: (value: unknown) => isError(value) && errorFields(value),
}

const REVIVERS = {
  Buffer: ([text]: string[]) => Buffer.from(text, 'base64'),
  Error: (fields: object) => Object.assign(new Error(), fields),
}

/** Errors often hold sockets, requests and each other, none of which can be stored. */
function errorFields(error: Error): object {
  const isSimple = (value: unknown) => ['string', 'number', 'boolean'].includes(typeof value)
  const simple = Object.entries(error).filter(([, value]) => isSimple(value))
  return {
    ...Object.fromEntries(simple),
    name: error.name,
    message: error.message,
    stack: error.stack,
  }
}

export function toPayload(event: Event, listener: string, requestId: string | undefined): Payload {
  const { name } = event.constructor
  try {
    return {
      version: VERSION,
      event: name,
      listener,
      fields: stringify({ ...event }, REDUCERS),
      requestId,
    }
  } catch (cause) {
    const place = name + (cause instanceof DevalueError ? cause.path : '')
    const advice = "Give the event plain data, such as a model's id."
    const message = `${place} cannot be queued for ${listener} (${messageOf(cause)}). ${advice}`
    throw new MyelinError('E_EVENT_PAYLOAD', message, { cause })
  }
}

export function checkVersion(payload: Payload): void {
  if (payload?.version === VERSION) return
  const message = `the job has format version ${payload?.version}, and this release reads ${VERSION}. Upgrade Myelin.`
  throw new MyelinError('E_EVENT_PAYLOAD', message)
}

/** An instance of `type`, made without its constructor. */
export function eventOf(payload: Payload, type: EventClass): Event {
  try {
    const fields = Object.getOwnPropertyDescriptors(parse(payload.fields, REVIVERS))
    return Object.create(type.prototype, fields)
  } catch (cause) {
    throw new MyelinError(
      'E_EVENT_PAYLOAD',
      `the stored ${type.name} is damaged: ${messageOf(cause)}`,
      { cause },
    )
  }
}
