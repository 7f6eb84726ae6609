import { providedBy } from '../../kernel/index.js'
import { type RedisConnection, SharedConnection } from './connection.js'
import {
  type Log,
  type RedisKeys,
  type RedisSettings,
  keysSchema,
  redisSchema,
  validated,
} from './settings.js'
import { resolveTarget } from './target.js'

interface RedisConnectionsOptions {
  /** The folder that the paths of certificates start from. By default, the working directory. */
  root?: string
  log?: Log
}

/**
 * Hands out connections. It needs no application: give it the keys of the `redis` section, and
 * close it yourself.
 */
@providedBy('redis')
export class RedisConnections {
  /** Whether the `redis` section names a server. */
  readonly isConfigured: boolean
  readonly #settings: RedisSettings
  readonly #root: string
  readonly #log: Log
  readonly #shared = new Map<string, SharedConnection>()
  #isClosed = false

  constructor(
    settings: RedisSettings = {},
    { root = '.', log = () => {} }: RedisConnectionsOptions = {},
  ) {
    this.#settings = validated(redisSchema, settings)
    this.#root = root
    this.#log = log
    const { url, host, port, cluster, sentinels } = this.#settings
    this.isConfigured = Boolean(url || host || port || cluster?.length || sentinels?.length)
    // Keys that do not go together should stop the boot, not the first request.
    this.get()
    if (!this.isConfigured) this.#shared.clear()
  }

  /**
   * Connects nothing. `keys` lie over the `redis` section, and may be a whole section. Equal
   * settings share a socket.
   */
  get(keys: RedisKeys = {}): RedisConnection {
    const own = validated(keysSchema, keys)
    const target = resolveTarget(this.#settings, own, this.#root)
    const identity = JSON.stringify(target)
    const shared = this.#shared.get(identity) ?? new SharedConnection(target, this.#log)
    this.#shared.set(identity, shared)
    if (this.#isClosed) void shared.close()
    return shared.withPrefix((this.#settings.prefix ?? '') + (own.redis_prefix ?? ''))
  }

  /** @internal Whether a server is configured, or a connection was handed out. */
  get isInUse(): boolean {
    return this.#shared.size > 0
  }

  /** @internal Throws unless each server in use answers. */
  async ping(): Promise<void> {
    await Promise.all(
      [...this.#shared.values()].map((shared) =>
        shared.withPrefix('').run((client) => client.ping()),
      ),
    )
  }

  /** Gives the calls in flight a second to finish, then closes every socket. Safe to call twice. */
  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all([...this.#shared.values()].map((shared) => shared.close()))
  }
}
