import { isIP } from 'node:net'
import type { Cluster, ClusterOptions, Redis, RedisOptions } from 'ioredis'
import { withTimeLimit } from '../../kernel/index.js'
import { owesReply } from './ioredis-internals.js'
import type { Target } from './target.js'

export type RedisClient = Redis | Cluster
export type ClientOptions = Omit<RedisOptions, 'replyMapping'>
export type Library = Pick<typeof import('ioredis'), 'Redis' | 'Cluster'>

export interface ClientTuning {
  redis: ClientOptions
  cluster: ClusterOptions
}

/**
 * For a client that lasts as long as its socket. With no second socket, ioredis has nowhere to
 * replay a command.
 */
export const SINGLE_USE: ClientTuning = {
  redis: {
    retryStrategy: null,
    sentinelRetryStrategy: () => null,
    autoResendUnfulfilledCommands: false,
    maintNotifications: 'disabled',
    disconnectTimeout: 0,
  },
  cluster: {
    clusterRetryStrategy: null,
    retryDelayOnFailover: 0,
    retryDelayOnClusterDown: 0,
    retryDelayOnTryAgain: 0,
    // The check asks one node at random, which may be the one that hangs.
    enableReadyCheck: false,
  },
}

/**
 * ioredis asks for slots and masters on sockets that `disconnect()` cannot reach, and that keep a
 * process alive.
 */
const MAX_LOOKUP_MS = 3000

let library: Promise<Library> | undefined

export function loadLibrary(): Promise<Library> {
  return (library ??= import('ioredis'))
}

export function isCluster(client: RedisClient): client is Cluster {
  return client.isCluster
}

/** Makes a client, and connects nothing. */
export function createClient(
  { Redis, Cluster }: Library,
  target: Target,
  tuning: ClientTuning,
): RedisClient {
  const { kind, addresses, username, password, timeoutMs, sentinel } = target
  const [{ host, port }] = addresses
  // Node sends no server name unless it is given one, and hosted servers route by it.
  const servername = target.tls?.servername ?? (kind === 'server' && !isIP(host) ? host : undefined)
  const tls = target.tls && { ...target.tls, servername }
  const options = {
    username,
    password,
    tls,
    connectTimeout: timeoutMs,
    ...tuning.redis,
    lazyConnect: true,
  }
  // One node that hangs must leave time to ask the next.
  const nodeTimeoutMs = Math.min(
    Math.ceil(timeoutMs / Math.min(addresses.length, 3)),
    MAX_LOOKUP_MS,
  )

  if (kind === 'cluster') {
    return new Cluster(addresses, {
      lazyConnect: true,
      slotsRefreshTimeout: nodeTimeoutMs,
      // Certificates are for names, which ioredis would replace with addresses.
      dnsLookup: (name, done) => done(null, name),
      redisOptions: options,
      ...tuning.cluster,
    })
  }
  if (!sentinel) return new Redis({ host, port, db: target.database, ...options })
  return new Redis({
    sentinels: addresses.map((address) => ({ ...address })),
    name: sentinel.name,
    sentinelPassword: sentinel.password,
    sentinelCommandTimeout: nodeTimeoutMs,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
    failoverDetector: true,
    db: target.database,
    ...options,
  })
}

/**
 * Rejects with the true cause, where `client.connect()` says only that the connection is closed.
 */
export async function connect(client: RedisClient, timeoutMs: number): Promise<void> {
  const ready = new Promise<void>((resolve, reject) => {
    // Any error counts: after a refused SELECT, ioredis would go on in database 0.
    client.on('error', (error: Error & { lastNodeError?: Error }) =>
      reject(error.lastNodeError ?? error),
    )
    client.connect().then(resolve, reject)
  })
  const seconds = timeoutMs / 1000
  try {
    await withTimeLimit(ready, seconds, () => {
      throw new Error(`no answer in ${seconds} s`)
    })
  } catch (error) {
    disconnect(client)
    throw error
  }
}

/** Waits for no reply, so that a server that hangs cannot hold it up. */
export function disconnect(client: RedisClient): void {
  if (client.status !== 'end') client.disconnect()
}

/**
 * Cuts the nodes that owe a reply, with whatever is queued for them. The cluster reconnects each
 * when it needs it.
 */
export function disconnectBusyNodes(cluster: Cluster): void {
  for (const node of cluster.nodes()) {
    const isIdle = node.status === 'wait' || (node.status === 'ready' && !owesReply(node))
    if (!isIdle) disconnect(node)
  }
}
