import { type Application, Clock } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { RedisConnections } from '../redis/index.js'
import { checkedSecrets, isLocal } from './cookies/secrets.js'
import { Sessions } from './sessions.js'
import type { SessionSettings } from './settings.js'
import { configuredRedis } from './stores/configured-store.js'
import { SessionStore, checkedStore } from './stores/session-store.js'

export function createSessions(app: Application, settings: SessionSettings): Sessions {
  const { container } = app
  const server = container.get(HttpServer)
  return new Sessions({
    settings,
    secrets: checkedSecrets(app, settings.secret),
    isHttpsSite: !isLocal(app) && /^https:/i.test(server.settings.url ?? ''),
    store: checkedStore(container.get(SessionStore)),
    redis: configuredRedis(container.get(RedisConnections), settings),
    clock: container.get(Clock),
    server,
    logger: container.get(Logger),
  })
}
