import type { Cluster, Redis } from 'ioredis'
import { OutageLog } from '../logging/index.js'
import {
  type ClientOptions,
  type RedisClient,
  connect,
  createClient,
  disconnect,
  isCluster,
  loadLibrary,
} from './client.js'
import type { Log } from './settings.js'
import { Link, closed, unavailable } from './link.js'
import { Subscriber } from './subscriber.js'
import { type Target, describeTarget } from './target.js'

/**
 * A server, a cluster or a Sentinel group. Keys and channels go to it as given: put `prefix` before
 * them yourself.
 */
export interface RedisConnection {
  /** `redis.prefix`, then the section's `redis_prefix`. */
  readonly prefix: string
  /**
   * Connects if need be, and rejects by the timeout. The client is shared, and is good only until
   * `work` ends.
   */
  run<T>(work: (client: RedisClient) => Promise<T>): Promise<T>
  /**
   * Runs Lua in one round trip. Its text crosses each socket once. On a cluster, the keys must
   * share a slot.
   */
  script<T>(lua: string, keys: string[], args: (string | number)[]): Promise<T>
  /**
   * Batches of the keys that start with this literal text, from every master. A key may come twice.
   */
  scan(prefix: string): AsyncIterable<string[]>
  /**
   * Gives the function that unsubscribes. `onGap` runs when the subscription is lost, and each time
   * it is made.
   */
  subscribe(channel: string, onMessage: (text: string) => void, onGap: () => void): () => void
  /** Whether the server has confirmed the subscription, and has not been found missing since. */
  isSubscribed(channel: string): boolean
  /**
   * A connected client of the caller's own, which queues and reconnects as ioredis does. Closed on
   * shutdown.
   */
  duplicate(options?: ClientOptions): Promise<RedisClient>
}

type Scripts = Record<
  string,
  (keyCount: number, ...values: (string | number)[]) => Promise<unknown>
>

const SCAN_COUNT = 1000
/** How long a caller's own client may take to send its last commands. */
const DISCONNECT_TIMEOUT_MS = 500

/** The sockets behind all the connections that have equal settings. */
export class SharedConnection {
  readonly #target: Target
  readonly #faults: OutageLog
  readonly #link: Link
  readonly #subscriber: Subscriber
  readonly #scriptNames = new Map<string, string>()
  readonly #duplicates = new Set<RedisClient>()
  #isClosed = false

  constructor(target: Target, log: Log) {
    this.#target = target
    this.#faults = new OutageLog(describeTarget(target), log)
    this.#link = new Link(target, this.#faults)
    this.#subscriber = new Subscriber(target, this.#faults, log)
  }

  withPrefix(prefix: string): RedisConnection {
    return {
      prefix,
      run: (work) => this.#link.run(work),
      script: (lua, keys, args) => this.#script(lua, keys, args),
      scan: (start) => this.#scan(start),
      subscribe: (channel, onMessage, onGap) =>
        this.#subscriber.subscribe(channel, { onMessage, onGap }),
      isSubscribed: (channel) => this.#subscriber.isSubscribed(channel),
      duplicate: (options) => this.#duplicate(options),
    }
  }

  #script<T>(lua: string, keys: string[], args: (string | number)[]): Promise<T> {
    const name = this.#scriptNames.get(lua) ?? `myelinScript${this.#scriptNames.size}`
    this.#scriptNames.set(lua, name)
    return this.#link.run((client) => {
      const scripts = client as unknown as Scripts
      if (!scripts[name]) client.defineCommand(name, { lua })
      return scripts[name](keys.length, ...keys, ...args) as Promise<T>
    })
  }

  async *#scan(prefix: string): AsyncIterable<string[]> {
    const pattern = `${prefix.replace(/[\\*?[\]]/g, '\\$&')}*`
    const masters = await this.#link.run(async (client) =>
      isCluster(client) ? mastersOf(client) : [client],
    )
    for (const master of masters) {
      let cursor = '0'
      do {
        // A cursor means nothing to another server, so this keeps to its socket, and fails with it.
        const [next, keys] = await this.#link.run(() =>
          master.scan(cursor, 'MATCH', pattern, 'COUNT', SCAN_COUNT),
        )
        cursor = next
        if (keys.length > 0) yield keys
      } while (cursor !== '0')
    }
  }

  async #duplicate(options?: ClientOptions): Promise<RedisClient> {
    const library = await loadLibrary()
    if (this.#isClosed) throw closed(this.#target)
    const redis = { disconnectTimeout: DISCONNECT_TIMEOUT_MS, ...options }
    const client = createClient(library, this.#target, { redis, cluster: {} })
    this.#duplicates.add(client)
    client.once('end', () => this.#duplicates.delete(client))
    try {
      await connect(client, this.#target.timeoutMs)
    } catch (cause) {
      throw unavailable(this.#target, cause)
    }
    client.on('error', (cause) => this.#faults.failed(unavailable(this.#target, cause).message))
    client.on('ready', () => this.#faults.succeeded())
    return client
  }

  async close(): Promise<void> {
    this.#isClosed = true
    for (const client of this.#duplicates) disconnect(client)
    await Promise.all([this.#link.close(), this.#subscriber.close()])
  }
}

/** ioredis forgets a node whose socket has closed, so its own list may lack a master. */
async function mastersOf(cluster: Cluster): Promise<Redis[]> {
  await new Promise<void>((resolve, reject) =>
    cluster.refreshSlotsCache((error) => (error ? reject(error) : resolve())),
  )
  return cluster.nodes('master')
}
