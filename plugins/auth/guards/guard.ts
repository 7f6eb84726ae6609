import type { Context } from 'koa'
import type { AuthUser } from '../user-provider.js'

/** One way to tell who sent a request. */
export interface Guard {
  /**
   * Undefined, at once, if the request carries nothing for this guard. Null if what it carries is
   * of no user.
   */
  identify(ctx: Context): Promise<AuthUser | null> | undefined
  /** What a 401 says in WWW-Authenticate. */
  challenge(ctx: Context): string
}
