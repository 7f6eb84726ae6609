import type { MemcacheClient } from 'memcache-client'
import { MyelinError, importPeer, messageOf, providedBy } from '../../../kernel/index.js'
import { type MemcachedSettings, addressIn, memcachedSchema } from './memcached-settings.js'

type Library = typeof import('memcache-client')

/** One socket to one server, opened by the first call that needs it. If you build it, close it. */
@providedBy('patterns')
export class MemcachedConnection {
  /** @internal */
  readonly prefix: string
  readonly #address: string
  readonly #timeoutMs: number
  readonly #calls = new Set<Promise<unknown>>()
  #client: Promise<MemcacheClient> | undefined
  #isClosed = false

  constructor(settings: MemcachedSettings & { url: string }) {
    const { error, value } = memcachedSchema
      .fork('url', (url) => url.required())
      .validate(settings ?? {})
    if (error) throw new MyelinError('E_MEMCACHED', `Memcached setting ${error.message}.`)
    this.prefix = value.prefix ?? ''
    this.#address = addressIn(value.url!)!
    this.#timeoutMs = value.timeout! * 1000
  }

  /**
   * Loads the library, and connects nothing.
   * @internal
   */
  load(): Promise<MemcacheClient> {
    // The client has no limit of its own on connecting. After any failure it drops its socket, and
    // resends nothing.
    const limits = { connectTimeout: this.#timeoutMs, cmdTimeout: this.#timeoutMs }
    return (this.#client ??= importPeer<{ default: Library }>('memcache-client', 'Memcached').then(
      ({ default: library }) =>
        new library.MemcacheClient({ server: this.#address, noDelay: true, ...limits }),
    ))
  }

  /**
   * `key` is for messages.
   * @internal
   */
  async run<T>(key: string, work: (client: MemcacheClient) => Promise<T>): Promise<T> {
    // The client would open another socket, which nobody would close.
    if (this.#isClosed)
      throw new MyelinError('E_MEMCACHED', `Memcached at ${this.#address} was used after shutdown.`)
    const call = this.load().then((client) =>
      work(client).catch((cause) => Promise.reject(this.#explain(key, cause))),
    )
    this.#calls.add(call)
    return call.finally(() => this.#calls.delete(call))
  }

  /** Lets the commands in flight finish or time out, then closes the socket. Safe to call twice. */
  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.allSettled(this.#calls)
    const client = await this.#client?.catch(() => undefined)
    client?.shutdown()
  }

  #explain(key: string, cause: unknown): MyelinError {
    const [server, reason] = [`Memcached at ${this.#address}`, messageOf(cause)]
    if (/^(Command|connect) timeout$/.test(reason)) {
      const message = `${server} did not answer in ${this.#timeoutMs / 1000} s.`
      return new MyelinError('E_MEMCACHED_TIMEOUT', message, { cause })
    }
    if (/^((CLIENT|SERVER)_)?ERROR/.test(reason)) {
      return new MyelinError('E_MEMCACHED', `${server} refused "${key}": ${reason}`, { cause })
    }
    return new MyelinError('E_MEMCACHED_UNAVAILABLE', `${server} is unavailable: ${reason}`, {
      cause,
    })
  }
}
