import type { Context } from 'koa'
import { MyelinError } from '../../../kernel/index.js'
import { Session } from '../../session/index.js'
import { digestOf } from '../tokens.js'
import type { AuthUser, UserProvider } from '../user-provider.js'
import type { Guard } from './guard.js'
import { hasBearer } from './token-guard.js'

/** What a session holds of its user. */
interface Login {
  version: number
  id: string | number
  stamp?: string
}

const KEY = 'auth.login'
const VERSION = 1
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']

/** Knows a user by the id that `login()` put into the session. */
export class SessionGuard implements Guard {
  constructor(private readonly users: () => UserProvider) {}

  identify(ctx: Context): Promise<AuthUser | null> | undefined {
    // A CSRF filter may have let this request pass for its bearer header, so its cookie must count
    // for nothing.
    if (hasBearer(ctx) && !SAFE_METHODS.includes(ctx.method)) return undefined
    const session = Session.of(ctx)
    const login = session.get<Login>(KEY)
    return login?.version === VERSION ? this.#owner(login, session) : undefined
  }

  challenge(): string {
    return 'Session'
  }

  async login(ctx: Context, user: AuthUser): Promise<void> {
    const id = typeof user.id === 'bigint' ? String(user.id) : user.id
    const login: Login = { version: VERSION, id, stamp: this.#stampOf(user) }
    const session = Session.of(ctx)
    const earlier = session.get<Login>(KEY)
    // What one user stored must not pass to the next.
    if (earlier && earlier.id !== id) await session.destroy()
    else await session.regenerate()
    session.set(KEY, login)
  }

  async #owner(login: Login, session: Session): Promise<AuthUser | null> {
    const user = await this.users().findById(login.id)
    if (user && this.#stampOf(user) === login.stamp) return user
    // Destroying the session would void a CSRF token that the page being rendered has already
    // printed.
    session.forget(KEY)
    return null
  }

  #stampOf(user: AuthUser): string | undefined {
    const users = this.users()
    if (!users.sessionStamp) return undefined
    const stamp = users.sessionStamp(user)
    if (stamp === null || typeof stamp === 'string' || typeof stamp === 'number')
      return digestOf(String(stamp))
    // Every promise, and every column that was not loaded, would give the same stamp, and no
    // session would ever end.
    throw new MyelinError(
      'E_AUTH',
      `sessionStamp() must give text, a number or null, but gave ${typeof stamp}.`,
    )
  }
}
