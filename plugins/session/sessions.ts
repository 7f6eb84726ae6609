import type { Context } from 'koa'
import { type Clock, MyelinError } from '../../kernel/index.js'
import type { HttpServer } from '../http/index.js'
import type { Logger } from '../logging/index.js'
import type { RedisConnection } from '../redis/index.js'
import { Cookie } from './cookies/cookie.js'
import { FirstTokens } from './cookies/first-tokens.js'
import { Seal } from './cookies/seal.js'
import { Lifetime } from './lifetime.js'
import type { SessionSettings } from './settings.js'
import type { SessionStore } from './stores/session-store.js'

/** On the prototype of the application's contexts, where a request finds it at no cost. */
const SESSIONS = Symbol('sessions')

interface SessionsOptions {
  settings: SessionSettings
  /** Newest first. */
  secrets: string[]
  isHttpsSite: boolean
  store: SessionStore
  redis: RedisConnection | undefined
  clock: Clock
  server: HttpServer
  logger: Logger
}

/** What all the sessions of one application share. */
export class Sessions {
  readonly settings: SessionSettings
  readonly server: HttpServer
  readonly logger: Logger
  /** For failed forms that are too large for a cookie. Undefined with cookie storage. */
  readonly redis: RedisConnection | undefined
  readonly store: SessionStore
  readonly lifetime: Lifetime
  readonly cookie: Cookie
  readonly seal: Seal
  readonly formCookie: Cookie
  readonly formSeal: Seal
  readonly firstTokens: FirstTokens

  constructor(options: SessionsOptions) {
    const { settings, secrets } = options
    this.settings = settings
    this.server = options.server
    this.logger = options.logger
    this.redis = options.redis
    this.store = options.store
    this.lifetime = new Lifetime(options.clock, settings)

    this.cookie = new Cookie(settings.cookie_name, settings, options.isHttpsSite)
    this.seal = new Seal(secrets, `session ${this.store.name} ${this.cookie.name}`)
    this.formCookie = this.cookie.named(`${settings.cookie_name}_form`)
    this.formSeal = new Seal(secrets, `form ${this.formCookie.name}`)
    this.firstTokens = new FirstTokens(this.cookie)
  }

  install(): void {
    Reflect.set(this.server.koa.context, SESSIONS, this)
  }

  static of(ctx: Context): Sessions {
    const sessions = (ctx as { [SESSIONS]?: Sessions })[SESSIONS]
    if (sessions) return sessions
    throw new MyelinError(
      'E_PLUGIN_DISABLED',
      'Session.of() needs the session plugin, which is off. Turn it on.',
    )
  }
}
