import type { Context } from 'koa'
import { MyelinError, messageOf } from '../../kernel/index.js'
import { Request } from '../routing/index.js'
import { DATA, FLASH } from './fields.js'
import { Visit } from './visit.js'

const sessions = new WeakMap<Visit, Session>()

/** The state of one visitor, as JSON values. Changes are saved before the response is sent. */
export class Session {
  readonly #visit: Visit

  private constructor(visit: Visit) {
    this.#visit = visit
  }

  /** The same object throughout a request. */
  static of(source: Request | Context): Session {
    const visit = Visit.of(source instanceof Request ? source.ctx : source)
    if (!sessions.has(visit)) sessions.set(visit, new Session(visit))
    return sessions.get(visit)!
  }

  /** Gives a copy: after changing it, `set()` it again. */
  get<T = unknown>(key: string): T | undefined {
    return parse(this.#visit.fields.get(DATA + key))
  }

  /** Undefined forgets the key. */
  set(key: string, value: unknown): void {
    this.#visit.write(DATA + key, stringify(key, value))
  }

  forget(key: string): void {
    this.#visit.write(DATA + key, undefined)
  }

  /** Keeps a value until a page has shown it. Flash keys are apart from those of `get()` and `set()`. */
  flash(key: string, value: unknown): void {
    this.#visit.write(FLASH + key, stringify(key, value))
  }

  /** Reads a flashed value, which is gone after this request. */
  flashed<T = unknown>(key: string): T | undefined {
    return parse(this.#visit.show(FLASH + key))
  }

  /** A token that the `csrf` filter accepts. Each call gives another, and all of them stay valid. */
  csrfToken(): string {
    return this.#visit.csrfToken()
  }

  /** Moves the data to a new session with a new CSRF token, and ends the old one. Call it when privileges change. */
  regenerate(): Promise<void> {
    return this.#visit.regenerate()
  }

  /** Ends the session. What is stored afterwards starts a new one. */
  destroy(): Promise<void> {
    return this.#visit.destroy()
  }

  /** For middleware. Filters, actions and error pages find the session loaded. */
  async load(): Promise<this> {
    await this.#visit.load()
    return this
  }

  /** For an action that sends the headers itself, or must know that its changes are stored. */
  save(): Promise<void> {
    return this.#visit.save()
  }
}

function parse<T>(json: string | undefined): T | undefined {
  return json === undefined ? undefined : JSON.parse(json)
}

function stringify(key: string, value: unknown): string | undefined {
  try {
    return JSON.stringify(value, refuseLoss)
  } catch (cause) {
    throw new MyelinError(
      'E_SESSION',
      `the value for "${key}" cannot be stored as JSON: ${messageOf(cause)}`,
      {
        cause,
      },
    )
  }
}

/** JSON would turn these into `{}`, null or nothing. */
function refuseLoss(_: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`it holds ${value}.`)
  const isLost = [Map, Set, Promise, Function].find((type) => value instanceof type)
  if (isLost) throw new Error(`it holds a ${isLost.name}.`)
  return value
}
