import type { Context } from 'koa'
import {
  MyelinError,
  type Scope,
  ScopeKey,
  type Token,
  providedBy,
  token,
} from '../../kernel/index.js'
import { type HttpServer, contextOf, scopeOf } from '../http/index.js'
import { Request } from '../routing/index.js'
import { Session } from '../session/index.js'
import type { Guards } from './guards/guards.js'
import { Identity } from './identity.js'
import { takeIntendedUrl } from './intended-url.js'
import { localUrl } from './local-url.js'
import type { AuthUser } from './user-provider.js'

/** Myelin's own, even where `Auth` is rebound. */
export const BuiltInAuth = token<Auth>('Auth')
const BUILT_IN = new ScopeKey<Auth>()
/** What the container gave, which differs where `Auth` is rebound. */
const RESOLVED = new ScopeKey<Auth>()

interface AuthOptions {
  guards: Guards
  server: HttpServer
  homePath: string
}

/** The user of one request. */
@providedBy('auth')
export class Auth {
  readonly #ctx: Context
  readonly #guards: Guards
  readonly #server: HttpServer
  readonly #homePath: string
  readonly #identity: Identity

  /** @internal */
  constructor(ctx: Context, { guards, server, homePath }: AuthOptions) {
    this.#ctx = ctx
    this.#guards = guards
    this.#server = server
    this.#homePath = homePath
    this.#identity = Identity.of(ctx)
  }

  /** The same object throughout a request, and the one that is injected. */
  static of(source: Request | Context): Auth {
    const scope = scopeOf(source instanceof Request ? source.ctx : source)
    const known = RESOLVED.get(scope)
    if (known) return known
    if (!scope.app.hasPlugin('auth')) {
      throw new MyelinError(
        'E_PLUGIN_DISABLED',
        'Auth.of() needs the auth plugin, which is off. Turn it on.',
      )
    }
    const resolve = (id: Token<Auth>) => RESOLVED.set(scope, scope.app.container.get(id))
    // A replacement's factory may itself call this, to wrap the real one.
    scope.enter(resolve, BuiltInAuth)
    return scope.enter(resolve, Auth as Token<Auth>)
  }

  /** The user whom an `auth` filter let in. Throws if there is none. */
  user<User extends AuthUser = AuthUser>(): User {
    if (this.#identity.user) return this.#identity.user as User
    const { ctx, route } = Request.of(this.#ctx)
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

  /**
   * Makes this the session's user, under a new session id and CSRF token. It checks no password.
   */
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
    await session.login(this.#ctx, user)
    this.#identity.replace(user)
  }

  /** Destroys the session, with all that it holds. A bearer token stays valid. */
  async logout(): Promise<void> {
    if (this.#guards.session) await Session.of(this.#ctx).destroy()
    this.#identity.replace(null)
  }

  /**
   * Gives, once, the page that sent the visitor to log in. Else `fallback` if it is local, else
   * `auth.home_path`.
   */
  intendedUrl(fallback?: string | null): string {
    const intended = this.#guards.session && takeIntendedUrl(this.#ctx)
    if (intended) return this.#server.basePath + intended
    return this.#server.pathTo(localUrl(fallback) ?? this.#homePath)
  }
}

/** What the container gives for `Auth`. */
export function authIn(scope: Scope, options: AuthOptions): Auth {
  const ctx = contextOf(scope)
  if (ctx) return BUILT_IN.get(scope) ?? BUILT_IN.set(scope, new Auth(ctx, options))
  throw new MyelinError(
    'E_NO_SCOPE',
    `Auth was asked for outside a request, in a ${scope.kind}. Pass that code the user's id.`,
  )
}

/** Where `Auth` is rebound, its answer takes the place of the guards'. Otherwise undefined. */
export function askReplacedAuth(ctx: Context): Promise<AuthUser | null> | undefined {
  const auth = Auth.of(ctx)
  return auth === BUILT_IN.get(scopeOf(ctx)) ? undefined : Promise.resolve(auth.findUser())
}
