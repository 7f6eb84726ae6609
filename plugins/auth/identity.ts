import type { Context } from 'koa'
import { ScopeKey } from '../../kernel/index.js'
import { scopeOf } from '../http/index.js'
import type { Guard } from './guards/guard.js'
import type { AuthUser } from './user-provider.js'

const IDENTITY = new ScopeKey<Identity>()

/** Who sent one request. Each guard is asked once at most. */
export class Identity {
  /** Undefined until it is known, and null for a guest. */
  user: AuthUser | null | undefined
  readonly #answers = new Map<Guard, ReturnType<Guard['identify']>>()

  private constructor(private readonly ctx: Context) {}

  static of(ctx: Context): Identity {
    const scope = scopeOf(ctx)
    return IDENTITY.get(scope) ?? IDENTITY.set(scope, new Identity(ctx))
  }

  /** Not async, so that a guest's page is rendered without a wait. */
  find(guards: Guard[]): AuthUser | null | Promise<AuthUser | null> {
    const found = this.user === undefined ? this.ask(guards) : this.user
    return found instanceof Promise ? found.then((user) => this.#reveal(user)) : this.#reveal(found)
  }

  /** The user of the first guard that knows one. */
  ask([guard, ...others]: Guard[]): null | Promise<AuthUser | null> {
    if (!guard) return null
    if (!this.#answers.has(guard)) this.#answers.set(guard, guard.identify(this.ctx))
    return this.#answers.get(guard)?.then((user) => user ?? this.ask(others)) ?? this.ask(others)
  }

  become(user: AuthUser | null): void {
    this.user = user
    this.ctx.state.user = user ?? undefined
  }

  /** After a login or logout, what the guards said no longer holds. */
  replace(user: AuthUser | null): void {
    this.#answers.clear()
    this.become(user)
  }

  /** The response now depends on who asked, which shared caches must know. */
  #reveal(found: AuthUser | null): AuthUser | null {
    const { ctx } = this
    if (this.user === undefined && found) this.become(found)
    const user = this.user ?? null
    ctx.vary('Cookie, Authorization')
    if (user && !ctx.res.hasHeader('Cache-Control')) ctx.set('Cache-Control', 'private, no-cache')
    return user
  }
}
