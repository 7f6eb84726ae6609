import type { Context } from 'koa'
import { MyelinError, type Scope, ScopeKey, messageOf, providedBy } from '../../kernel/index.js'
import { contextOf, scopeOf } from '../http/index.js'
import { Request } from '../routing/index.js'
import { DATA, FLASH } from './fields.js'
import { Sessions } from './sessions.js'
import { Visit } from './visit.js'

const BUILT_IN = new ScopeKey<Session>()
/** What the container gave, which differs where `Session` is rebound. */
const RESOLVED = new ScopeKey<Session>()

/** The state of one visitor, as JSON values. Changes are saved before the response is sent. */
@providedBy('session')
export class Session {
  readonly #visit: Visit

  /** @internal */
  constructor(visit: Visit) {
    this.#visit = visit
  }

  /** The same object throughout a request, and the one that is injected. */
  static of(source: Request | Context): Session {
    const ctx = source instanceof Request ? source.ctx : source
    const scope = scopeOf(ctx)
    const known = RESOLVED.get(scope)
    if (known) return known
    // Throws if the plugin is off.
    Sessions.of(ctx)
    // A replacement's factory may itself call this, to wrap the real one.
    RESOLVED.set(scope, sessionIn(scope))
    const resolve = () => scope.app.container.get(Session)
    return RESOLVED.set(scope, scope.enter(resolve))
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

  /**
   * Keeps a value until a page has shown it. Flash keys are apart from those of `get()` and
   * `set()`.
   */
  flash(key: string, value: unknown): void {
    this.#visit.write(FLASH + key, stringify(key, value))
  }

  /** Reads a flashed value, which is gone after this request. */
  flashed<T = unknown>(key: string): T | undefined {
    return parse(this.#visit.show(FLASH + key))
  }

  /**
   * A token that the `csrf` filter accepts. Each call gives another, and all of them stay valid.
   */
  csrfToken(): string {
    return this.#visit.csrfToken()
  }

  /**
   * Moves the data to a new session with a new CSRF token, and ends the old one. Call it when
   * privileges change.
   */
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

/** What the container gives for `Session`. */
export function sessionIn(scope: Scope): Session {
  const ctx = contextOf(scope)
  if (ctx) return BUILT_IN.get(scope) ?? BUILT_IN.set(scope, new Session(Visit.of(ctx)))
  throw new MyelinError(
    'E_NO_SCOPE',
    `Session was asked for outside a request, in a ${scope.kind}. Pass that code the values it needs.`,
  )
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
      { cause },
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
