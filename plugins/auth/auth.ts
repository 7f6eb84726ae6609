import type { Context } from 'koa'
import { MyelinError } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Request } from '../routing/index.js'
import { Session } from '../session/index.js'
import { AppGuards, type Guards } from './guards/guards.js'
import { Identity } from './identity.js'
import { takeIntendedUrl } from './intended-url.js'
import { localUrl } from './local-url.js'
import type { AuthUser } from './user-provider.js'

/** The user of one request. */
export class Auth {
  readonly #request: Request
  readonly #guards: Guards
  readonly #identity: Identity

  private constructor(request: Request) {
    const { container } = request.app
    if (!container.isBound(AppGuards)) {
      throw new MyelinError(
        'E_PLUGIN_DISABLED',
        'Auth.of() needs the auth plugin, which is off. Turn it on.',
      )
    }
    this.#request = request
    this.#guards = container.get(AppGuards)
    this.#identity = Identity.of(request.ctx)
  }

  static of(source: Request | Context): Auth {
    return new Auth(source instanceof Request ? source : Request.of(source))
  }

  /** The user whom an `auth` filter let in. Throws if there is none. */
  user<User extends AuthUser = AuthUser>(): User {
    if (this.#identity.user) return this.#identity.user as User
    const { ctx, route } = this.#request
    const advice = 'Give the route the "auth" filter, or await findUser(), which allows guests.'
    throw new MyelinError(
      'E_AUTH',
      `${ctx.method} ${route?.path ?? ctx.path}: user() knows of no user. ${advice}`,
    )
  }

  /** Works on any route, and gives null for a guest. */
  async findUser<User extends AuthUser = AuthUser>(): Promise<User | null> {
    return (await this.#identity.find(this.#guards.all)) as User | null
  }

  /** Makes this the session's user, under a new session id and CSRF token. It checks no password. */
  async login(user: AuthUser): Promise<void> {
    const { session } = this.#guards
    if (!session)
      throw new MyelinError('E_AUTH', 'login() needs the session plugin, which is off. Turn it on.')
    if (!['string', 'number', 'bigint'].includes(typeof user?.id) || user.id === '') {
      throw new MyelinError(
        'E_AUTH',
        'login() takes a user whose id is text or a number. Save a new user first.',
      )
    }
    await session.login(this.#request.ctx, user)
    this.#identity.replace(user)
  }

  /** Destroys the session, with all that it holds. A bearer token stays valid. */
  async logout(): Promise<void> {
    if (this.#guards.session) await Session.of(this.#request).destroy()
    this.#identity.replace(null)
  }

  /** Gives, once, the page that sent the visitor to log in. Else `fallback` if it is local, else `auth.home_path`. */
  intendedUrl(fallback?: string | null): string {
    const { app, ctx } = this.#request
    const intended = this.#guards.session && takeIntendedUrl(ctx)
    const server = app.container.get(HttpServer)
    if (intended) return server.basePath + intended
    return server.pathTo(localUrl(fallback) ?? app.config.get<string>('auth.home_path')!)
  }
}
