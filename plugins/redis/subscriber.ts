import { AsyncResource } from 'node:async_hooks'
import { messageOf } from '../../kernel/index.js'
import { OutageLog } from '../logging/index.js'
import type { RedisClient } from './client.js'
import type { Log } from './settings.js'
import { Link, closed } from './link.js'
import { type Target, describeTarget } from './target.js'

interface Listener {
  onMessage(text: string): unknown
  onGap(): unknown
}

interface Channel {
  listeners: Set<Listener>
  isLive: boolean
}

const RETRY_PAUSE_MS = 250

/**
 * The socket outlives the request that first needs it, and must not carry that request's scope to
 * every listener.
 */
const outsideRequests = new AsyncResource('RedisSubscriber')

/**
 * All the subscriptions of one connection, on a socket of their own. Only a ping tells a hang from
 * a quiet channel.
 */
export class Subscriber {
  readonly #target: Target
  readonly #link: Link
  readonly #listenerFaults: OutageLog
  readonly #channels = new Map<string, Channel>()
  #client?: RedisClient
  #timer?: NodeJS.Timeout
  #isChecking = false
  #hasNewChannel = false
  #isClosed = false

  constructor(target: Target, faults: OutageLog, log: Log) {
    this.#target = target
    // The cluster client changes nodes without a word, which hides gaps. Every node gets every
    // message.
    this.#link = new Link(target, faults, { singleNode: true })
    this.#listenerFaults = new OutageLog(describeTarget(target), log)
  }

  subscribe(name: string, listener: Listener): () => void {
    if (this.#isClosed) throw closed(this.#target)
    const channel = this.#channels.get(name) ?? { listeners: new Set(), isLive: false }
    this.#channels.set(name, channel)
    channel.listeners.add(listener)
    if (!channel.isLive) {
      this.#hasNewChannel = true
      outsideRequests.runInAsyncScope(() => void this.#check())
    }
    return () => {
      if (!channel.listeners.delete(listener) || channel.listeners.size > 0) return
      this.#channels.delete(name)
      // This fails only with the socket, which ends the subscription as well.
      this.#client?.unsubscribe(name).catch(() => {})
    }
  }

  isSubscribed(name: string): boolean {
    return this.#channels.get(name)?.isLive ?? false
  }

  async #check(): Promise<void> {
    if (this.#isChecking || this.#channels.size === 0) return
    clearTimeout(this.#timer)
    this.#isChecking = true
    this.#hasNewChannel = false
    try {
      await this.#link.run((client) => this.#renew(client))
    } catch {
      // The link has logged it.
      this.#lose()
    }
    this.#isChecking = false
    if (this.#client) this.#checkIn(this.#hasNewChannel ? 0 : this.#target.timeoutMs)
    else this.#checkIn(RETRY_PAUSE_MS)
  }

  #checkIn(delayMs: number): void {
    clearTimeout(this.#timer)
    if (!this.#isClosed) this.#timer = setTimeout(() => void this.#check(), delayMs)
  }

  async #renew(client: RedisClient): Promise<void> {
    if (client !== this.#client) this.#adopt(client)
    const missing = [...this.#channels].filter(([, channel]) => !channel.isLive)
    await Promise.all([
      client.ping(),
      ...missing.map(([name, channel]) => this.#join(client, name, channel)),
    ])
  }

  async #join(client: RedisClient, name: string, channel: Channel): Promise<void> {
    try {
      await client.subscribe(name)
    } catch (error) {
      if ((error as Error).name !== 'ReplyError') throw error
      return this.#listenerFaults.failed(
        `Redis refused a subscription to "${name}": ${messageOf(error)}`,
      )
    }
    if (client !== this.#client) return
    channel.isLive = true
    this.#tell(name, channel, (listener) => listener.onGap())
  }

  readonly #deliver = (name: string, text: string) => {
    const channel = this.#channels.get(name)
    if (channel) this.#tell(name, channel, (listener) => listener.onMessage(text))
  }

  readonly #onEnd = () => {
    this.#lose()
    this.#checkIn(RETRY_PAUSE_MS)
  }

  #adopt(client: RedisClient): void {
    this.#lose()
    this.#client = client
    client.on('message', this.#deliver)
    client.on('end', this.#onEnd)
  }

  #lose(): void {
    this.#client?.off('message', this.#deliver)
    this.#client?.off('end', this.#onEnd)
    this.#client = undefined
    const live = [...this.#channels].filter(([, channel]) => channel.isLive)
    for (const [, channel] of live) channel.isLive = false
    for (const [name, channel] of live) this.#tell(name, channel, (listener) => listener.onGap())
  }

  #tell(name: string, channel: Channel, call: (listener: Listener) => unknown): void {
    for (const listener of [...channel.listeners]) {
      new Promise((resolve) => resolve(call(listener))).catch((error) =>
        this.#listenerFaults.failed(
          `A listener of the Redis channel "${name}" failed: ${messageOf(error)}`,
        ),
      )
    }
  }

  close(): Promise<void> {
    this.#isClosed = true
    this.#channels.clear()
    this.#lose()
    clearTimeout(this.#timer)
    return this.#link.close(0)
  }
}
