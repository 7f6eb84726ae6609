import { once } from 'node:events'
import { type RequestListener, type Server, createServer } from 'node:http'
import { type AddressInfo, Server as NetServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError, messageOf } from '../../kernel/index.js'
import type { ServerSettings } from './settings.js'

// A request may already be on the wire of a connection that looks idle. It gets this long to arrive.
const IDLE_GRACE = 250
const POLL = 10

/** The socket that the application listens on. */
export class Listener {
  readonly server: Server

  constructor(
    private readonly settings: ServerSettings,
    handler: RequestListener,
  ) {
    const requestTimeout = Math.round(settings.request_timeout * 1000)
    const headersTimeout = Math.min(Math.round(settings.headers_timeout * 1000), requestTimeout || Infinity)
    const keepAliveTimeout = Math.round(settings.keep_alive_timeout * 1000)
    // Node looks for overdue requests every 30 s by default, which would stretch each limit by that much.
    const connectionsCheckingInterval = Math.min(1000, headersTimeout || Infinity)
    this.server = createServer(
      { requestTimeout, headersTimeout, keepAliveTimeout, connectionsCheckingInterval },
      handler,
    )
  }

  get url(): string {
    const { address, port } = this.server.address() as AddressInfo
    const host = address === '::' || address === '0.0.0.0' ? 'localhost' : address
    return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
  }

  async listen(): Promise<void> {
    const { host, port } = this.settings
    try {
      await once(this.server.listen(port, host), 'listening')
    } catch (cause) {
      const advice = 'Stop what uses it, or set PORT or server.host.'
      throw new MyelinError('E_LISTEN', `cannot listen on ${host}:${port} (${messageOf(cause)}). ${advice}`, { cause })
    }
  }

  /** Waits for connections and work to end. Gives false when the deadline came first and they were cut. */
  async close(isWorking: () => boolean): Promise<boolean> {
    const began = performance.now()
    let isOpen = true
    // http.Server's own close() drops idle connections at once.
    NetServer.prototype.close.call(this.server, () => (isOpen = false))
    await sleep(0)
    while ((isOpen || isWorking()) && performance.now() - began < this.settings.shutdown_timeout * 1000) {
      if (performance.now() - began > IDLE_GRACE) this.server.closeIdleConnections()
      await sleep(POLL)
    }
    const isClean = !isWorking()
    this.server.closeAllConnections()
    this.server.close()
    return isClean
  }
}
