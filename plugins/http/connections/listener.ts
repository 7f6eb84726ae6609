import { once } from 'node:events'
import { type RequestListener, type Server, type ServerResponse, createServer } from 'node:http'
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import { continueOnRead } from './expect-continue.js'
import { lingerOnClose } from './lingering-close.js'
import { endIfEventStream } from '../responses/event-streams.js'
import type { ServerSettings } from '../settings.js'

// A request may already be on the wire of a connection that looks idle. It gets this long to arrive.
const IDLE_GRACE = 250
const POLL = 10
/** The system may allow fewer. Past Node's 511, a client in a burst waits a second to try again. */
const BACKLOG = 4096

/** The socket that the application listens on. */
export class Listener {
  readonly #server: Server
  /** Each with its latest response. Responses end in order, so a connection is busy until that one has. */
  readonly #connections = new Map<Socket, ServerResponse | undefined>()
  #watch: NodeJS.Timeout | undefined

  constructor(
    private readonly settings: ServerSettings,
    handler: RequestListener,
    onConnection: () => void,
  ) {
    const requestTimeout = Math.round(settings.request_timeout * 1000)
    const headersTimeout = Math.min(
      Math.round(settings.headers_timeout * 1000),
      requestTimeout || Infinity,
    )
    const keepAliveTimeout = Math.round(settings.keep_alive_timeout * 1000)
    // Node looks for overdue requests every 30 s by default, which would stretch each limit by that much.
    const connectionsCheckingInterval = Math.min(1000, headersTimeout || Infinity)
    this.#server = createServer(
      { requestTimeout, headersTimeout, keepAliveTimeout, connectionsCheckingInterval },
      handler,
    )
    this.#server.on('connection', onConnection).on('checkContinue', (request, response) => {
      continueOnRead(request, response)
      this.#server.emit('request', request, response)
    })
    this.#trackConnections()
  }

  get url(): string {
    const { address, port } = this.#server.address() as AddressInfo
    const host = address === '::' || address === '0.0.0.0' ? 'localhost' : address
    return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
  }

  async listen(): Promise<void> {
    const { host, port } = this.settings
    try {
      await once(this.#server.listen(port, host, BACKLOG), 'listening')
    } catch (cause) {
      const advice = 'Stop what uses it, or set PORT or server.host.'
      throw new MyelinError(
        'E_LISTEN',
        `cannot listen on ${host}:${port} (${messageOf(cause)}). ${advice}`,
        { cause },
      )
    }
    this.#watchSending()
  }

  /** Waits for connections and work to end. Gives the number of responses that were cut at the deadline. */
  async close(isWorking: () => boolean): Promise<number> {
    const began = performance.now()
    // http.Server's own close() drops at once every connection whose response has ended, sent or not.
    NetServer.prototype.close.call(this.#server)
    await sleep(0)
    while (this.#connections.size || isWorking()) {
      const elapsed = performance.now() - began
      if (elapsed >= this.settings.shutdown_timeout * 1000) break
      for (const response of this.#connections.values()) if (response) endIfEventStream(response)
      if (elapsed > IDLE_GRACE)
        for (const socket of this.#connections.keys()) if (!this.#isBusy(socket)) socket.destroy()
      await sleep(POLL)
    }
    const cut = [...this.#connections.keys()].filter((socket) => this.#isBusy(socket)).length
    for (const socket of this.#connections.keys()) socket.destroy()
    this.#server.close()
    clearInterval(this.#watch)
    return cut
  }

  #isBusy(socket: Socket): boolean {
    return this.#connections.get(socket)?.closed === false
  }

  #trackConnections(): void {
    this.#server.on('connection', (socket) => {
      this.#connections.set(socket, undefined)
      socket.once('close', () => this.#connections.delete(socket))
      lingerOnClose(socket, () => this.#connections.get(socket)?.req)
    })
    this.#server.prependListener('request', ({ socket }, response) =>
      this.#connections.set(socket, response),
    )
    // Node's keep-alive timer ends here too. A connection that is quiet because an action is at work is spared.
    this.#server.on('timeout', (socket: Socket) => {
      if (socket.writableLength > 0 || !this.#isBusy(socket)) socket.destroy()
    })
  }

  /** Times only the connections that are found with unsent bytes. A timer for each request would slow them all. */
  #watchSending(): void {
    const timeout = Math.round(this.settings.send_timeout * 1000)
    if (!timeout) return
    const look = () => {
      for (const socket of this.#connections.keys()) {
        if (socket.writableLength > 0 && socket.timeout !== timeout) socket.setTimeout(timeout)
      }
    }
    this.#watch = setInterval(look, Math.min(1000, timeout)).unref()
  }
}
