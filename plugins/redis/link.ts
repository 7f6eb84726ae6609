import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError, messageOf, withTimeLimit } from '../../kernel/index.js'
import type { OutageLog } from '../logging/index.js'
import {
  type Library,
  type RedisClient,
  SINGLE_USE,
  connect,
  createClient,
  disconnect,
  disconnectBusyNodes,
  isCluster,
  loadLibrary,
} from './client.js'
import { meansConnectionLost } from './ioredis-internals.js'
import { type Target, describeTarget } from './target.js'

/** The least time between a failed attempt to connect and the next. */
const RETRY_PAUSE_MS = 50
/** In an outage, nobody joins an attempt that is older than this: it is all but sure to fail. */
const MAX_JOINED_ATTEMPT_AGE_MS = 250
/** How long `close()` lets calls finish. */
const CLOSE_GRACE_SECONDS = 1

/** This reaches a user who may not ask INFO whether the server is ready. */
const LOADING = /^LOADING /
/** Before Redis 7, a script's error begins with the place in the script. */
const READ_ONLY = /(^|-)READONLY /

/** Over HTTP, an outage is a 503. */
const OUTAGE = { status: 503, expose: false }

export function unavailable(target: Target, cause: unknown): MyelinError {
  const message = `${describeTarget(target)} is unavailable: ${messageOf(cause)}`
  return Object.assign(new MyelinError('E_REDIS_UNAVAILABLE', message, { cause }), OUTAGE)
}

export function closed(target: Target): MyelinError {
  return new MyelinError(
    'E_REDIS_CLOSED',
    `The connection to ${describeTarget(target)} was used after shutdown.`,
  )
}

/**
 * One client at a time. It is made when a call needs it, and thrown away when it fails or is late.
 */
export class Link {
  readonly #target: Target
  readonly #faults: OutageLog
  readonly #singleNode: boolean
  #library?: Library
  #client?: RedisClient
  #attempt?: { client: RedisClient; ready: Promise<RedisClient>; began: number }
  #failure?: { error: MyelinError; at: number }
  #attempts = 0
  #calls = 0
  #onIdle?: () => void
  #closing?: Promise<void>

  /** With `singleNode`, the client of a cluster is a plain one, to any node that answers. */
  constructor(target: Target, faults: OutageLog, { singleNode = false } = {}) {
    this.#target = target
    this.#faults = faults
    this.#singleNode = singleNode
  }

  async run<T>(work: (client: RedisClient) => Promise<T>): Promise<T> {
    if (this.#closing) throw closed(this.#target)
    this.#calls++
    try {
      this.#library ??= await loadLibrary()
      return await this.#runInTime(work)
    } finally {
      if (--this.#calls === 0) this.#onIdle?.()
    }
  }

  #runInTime<T>(work: (client: RedisClient) => Promise<T>): Promise<T> {
    let client: RedisClient | undefined
    let timeout: MyelinError | undefined
    const call = async () => {
      try {
        client = this.#client?.status === 'ready' ? this.#client : await this.#connect()
        if (timeout) throw timeout
        const result = await work(client)
        if (!timeout) this.#faults.succeeded()
        return result
      } catch (error) {
        throw client && !timeout ? this.#explain(error, client) : error
      }
    }
    // A call that must connect starts after its timer, so that it times out before that attempt does.
    // Any other is sent at once, and so is not late if the event loop then stalls.
    const running = this.#client?.status === 'ready' ? call() : Promise.resolve().then(call)
    return withTimeLimit(running, this.#target.timeoutMs / 1000, () => {
      timeout = this.#timedOut(client)
      throw timeout
    })
  }

  #connect(): Promise<RedisClient> {
    if (!this.#attempt) {
      const client = createClient(this.#library!, this.#nextTarget(), SINGLE_USE)
      this.#attempt = { client, ready: this.#open(client), began: performance.now() }
    }
    if (this.#failure && performance.now() - this.#attempt.began > MAX_JOINED_ATTEMPT_AGE_MS)
      throw this.#failure.error
    return this.#attempt.ready
  }

  /** Each attempt starts at the next address. */
  #nextTarget(): Target {
    const { kind, addresses } = this.#target
    const first = this.#attempts++ % addresses.length
    return {
      ...this.#target,
      kind: this.#singleNode && kind === 'cluster' ? 'server' : kind,
      addresses: [...addresses.slice(first), ...addresses.slice(0, first)],
    }
  }

  async #open(client: RedisClient): Promise<RedisClient> {
    try {
      if (this.#client) disconnect(this.#client)
      if (this.#failure && performance.now() - this.#failure.at < RETRY_PAUSE_MS)
        await sleep(RETRY_PAUSE_MS)
      if (client.status === 'end') throw closed(this.#target)
      await connect(client, this.#target.timeoutMs)
      this.#failure = undefined
      return (this.#client = client)
    } catch (cause) {
      this.#failure = {
        error: this.#report(unavailable(this.#target, cause)),
        at: performance.now(),
      }
      throw this.#failure.error
    } finally {
      this.#attempt = undefined
    }
  }

  #timedOut(client: RedisClient | undefined): MyelinError {
    const message = `${describeTarget(this.#target)} did not answer in ${this.#target.timeoutMs / 1000} s.`
    const error = this.#report(Object.assign(new MyelinError('E_REDIS_TIMEOUT', message), OUTAGE))
    if (client && isCluster(client)) disconnectBusyNodes(client)
    else if (client) this.#drop(client)
    return error
  }

  /** The server's refusals and the caller's own errors pass as they are. */
  #explain(error: unknown, client: RedisClient): unknown {
    const message = messageOf(error)
    // After a failover the socket leads to a replica. A new one finds the master.
    if (READ_ONLY.test(message) && !isCluster(client)) this.#drop(client)
    const isOutage = meansConnectionLost(message) || LOADING.test(message)
    return isOutage ? this.#report(unavailable(this.#target, error)) : error
  }

  #report(error: MyelinError): MyelinError {
    if (!this.#closing) this.#faults.failed(error.message)
    return error
  }

  #drop(client: RedisClient): void {
    if (this.#client !== client) return
    this.#client = undefined
    disconnect(client)
  }

  close(graceSeconds = CLOSE_GRACE_SECONDS): Promise<void> {
    return (this.#closing ??= this.#close(graceSeconds))
  }

  async #close(graceSeconds: number): Promise<void> {
    if (this.#calls > 0) {
      const idle = new Promise<void>((resolve) => (this.#onIdle = resolve))
      // A call that is still loading the library would connect afterwards.
      await loadLibrary()
      await withTimeLimit(idle, graceSeconds, () => {})
    }
    if (this.#attempt) disconnect(this.#attempt.client)
    if (this.#client) this.#drop(this.#client)
  }
}
