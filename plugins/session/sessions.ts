import type { Context } from 'koa'
import { type Application, MyelinError } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { type RedisConnection, RedisConnections, namesRedisServer } from '../redis/index.js'
import { Cookie } from './cookies/cookie.js'
import { FirstTokens } from './cookies/first-tokens.js'
import { Seal } from './cookies/seal.js'
import { checkedSecrets, isLocal } from './cookies/secrets.js'
import type { SessionSettings } from './settings.js'
import { cookieStore } from './stores/cookie-store.js'
import { RedisStore } from './stores/redis-store.js'
import type { SessionStore } from './stores/session-store.js'

const SESSIONS = Symbol('sessions')

/** What all the sessions of one application share. */
export class Sessions {
  readonly server: HttpServer
  readonly logger: Logger
  /** Undefined with cookie storage. */
  readonly redis: RedisConnection | undefined
  readonly store: SessionStore
  readonly cookie: Cookie
  readonly seal: Seal
  readonly formCookie: Cookie
  readonly formSeal: Seal
  readonly firstTokens: FirstTokens

  constructor(
    app: Application,
    readonly settings: SessionSettings,
  ) {
    const secrets = checkedSecrets(app, settings.secret)
    this.server = app.container.get(HttpServer)
    this.logger = app.container.get(Logger)
    this.redis = redisFor(app.container.get(RedisConnections), settings)
    this.store = this.redis ? new RedisStore(this.redis) : cookieStore

    const isHttpsSite = !isLocal(app) && /^https:/i.test(this.server.settings.url ?? '')
    this.cookie = new Cookie(settings.cookie_name, settings, isHttpsSite)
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

function redisFor(
  connections: RedisConnections,
  settings: SessionSettings,
): RedisConnection | undefined {
  const hasServer = connections.isConfigured || namesRedisServer(settings)
  const storage = settings.storage ?? (hasServer ? 'redis' : 'cookie')
  return storage === 'redis' ? connections.get(settings) : undefined
}
