import type Koa from 'koa'
import { ScopeKey } from '../../../kernel/index.js'
import { scopeOf } from '../request-scope.js'
import { hasClientLeft, onResponseClosed } from './departure.js'
import { ClientLeftError, DrainingError } from './errors.js'

const SIGNAL = new ScopeKey<AbortSignal>()

/** Makes a request's AbortSignal on first use, since most requests never ask for it. */
export class RequestSignals {
  readonly #open = new Set<AbortController>()
  #drainReason: DrainingError | undefined

  /** A program that keeps a value of its own in `ctx.signal` gets that back. */
  constructor(koa: Koa) {
    const signalOf = (ctx: Koa.Context) => this.of(ctx)
    Object.defineProperty(koa.context, 'signal', {
      configurable: true,
      get() {
        return this.res && signalOf(this)
      },
      set(value) {
        Object.defineProperty(this, 'signal', {
          value,
          configurable: true,
          enumerable: true,
          writable: true,
        })
      },
    })
  }

  of(ctx: Koa.Context): AbortSignal {
    const scope = scopeOf(ctx)
    return SIGNAL.get(scope) ?? SIGNAL.set(scope, this.#create(ctx))
  }

  /** Fires the signal of every request that is still to be answered. */
  drain(): void {
    this.#drainReason = new DrainingError()
    for (const controller of this.#open) controller.abort(this.#drainReason)
  }

  #create(ctx: Koa.Context): AbortSignal {
    if (hasClientLeft(ctx)) return AbortSignal.abort(new ClientLeftError())
    const controller = new AbortController()
    if (ctx.res.writableEnded) return controller.signal
    if (this.#drainReason) return AbortSignal.abort(this.#drainReason)
    this.#open.add(controller)
    onResponseClosed(ctx, () => {
      this.#open.delete(controller)
      if (!ctx.res.writableEnded) controller.abort(new ClientLeftError())
    })
    return controller.signal
  }
}
