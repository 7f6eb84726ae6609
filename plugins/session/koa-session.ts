import type { Context, Middleware } from 'koa'
import { DATA } from './fields.js'
import { Session } from './session.js'
import { Visit } from './visit.js'

type Values = Record<string, unknown>
type Callback = (error?: unknown) => void

/**
 * Middleware that offers the session as `ctx.session`, for packages such as koa-passport.
 * A `ctx.session` that is there already is left alone.
 */
export const koaSession: Middleware = async (ctx, next) => {
  if ('session' in ctx) return next()
  const copy = new SessionCopy(ctx, await Session.of(ctx).load())
  Object.defineProperty(ctx, 'session', {
    configurable: true,
    get: () => copy.values,
    set: (values) => copy.replace(values),
  })
  try {
    await next()
  } finally {
    await copy.writeBack()
  }
}

/** A session's values as a plain object, since those packages change nested values in place. */
class SessionCopy {
  /** Made at the first use, so that a request that needs no session outlives the store. */
  #values: Values | undefined
  /** The JSON of each value when it was last read or written. Only what differs is written back. */
  readonly #stored = new Map<string, string | undefined>()
  #mustDestroy = false

  readonly #methods = {
    save: withCallback(async () => {
      await this.writeBack()
      await this.session.save()
    }),
    // As in express-session, the new session is empty. Passport's logout relies on that.
    regenerate: withCallback(async () => {
      this.replace(null)
      await this.writeBack()
    }),
  }

  constructor(
    private readonly ctx: Context,
    private readonly session: Session,
  ) {}

  get values(): Values {
    return (this.#values ??= this.#withMethods(this.#read()))
  }

  /** As in koa-session, null ends the session. */
  replace(values: Values | null): void {
    // Reading tells which keys there are to forget.
    if (values) void this.values
    else this.#mustDestroy = true
    this.#values = this.#withMethods({ ...values })
  }

  async writeBack(): Promise<void> {
    if (this.#mustDestroy) {
      this.#mustDestroy = false
      this.#stored.clear()
      await this.session.destroy()
    }
    const values = new Map(Object.entries(this.#values ?? {}))
    for (const key of new Set([...this.#stored.keys(), ...values.keys()])) {
      const value = values.get(key)
      if (this.#stored.has(key) && this.#stored.get(key) === JSON.stringify(value)) continue
      this.session.set(key, value)
      this.#stored.set(key, JSON.stringify(value))
    }
  }

  #read(): Values {
    const entries = [...Visit.of(this.ctx).fields.keys()]
      .filter((name) => name.startsWith(DATA))
      .map((name) => name.slice(DATA.length))
      .filter((key) => !Object.hasOwn(this.#methods, key))
      .map((key) => [key, this.session.get(key)] as const)
    for (const [key, value] of entries) this.#stored.set(key, JSON.stringify(value))
    return Object.fromEntries(entries)
  }

  #withMethods(values: Values): Values {
    for (const [name, value] of Object.entries(this.#methods)) {
      Object.defineProperty(values, name, { value, enumerable: false })
    }
    return values
  }
}

/** Passport passes a callback, and code that was written for Koa awaits the result. */
function withCallback(work: () => Promise<void>) {
  return (done?: Callback) => (done ? work().then(() => done(), done) : work())
}
