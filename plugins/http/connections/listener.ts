import { once } from 'node:events'
import type { RequestListener, ServerOptions } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import { stopAccepting } from '../node-internals.js'
import type { ServerSettings } from '../settings.js'
import { continueOnRead } from './expect-continue.js'
import { NodeServer } from './node-server.js'
import { OpenConnections } from './open-connections.js'

const CLOSE_POLL_MS = 10
/** The system may allow fewer. Past Node's 511, a client in a burst waits a second to try again. */
const BACKLOG = 4096

/** The socket that the application listens on. */
export class Listener {
  readonly server: NodeServer
  readonly #connections = new OpenConnections()
  #sendWatch: NodeJS.Timeout | undefined

  constructor(
    private readonly settings: ServerSettings,
    handler: RequestListener,
    onConnection: () => void,
  ) {
    const connections = this.#connections
    const server = (this.server = new NodeServer(timeoutsOf(settings), connections))
    server.on('connection', (socket) => {
      onConnection()
      connections.add(socket)
    })
    server.on('request', (request, response) => {
      connections.noteApplicationRequest(request.socket)
      handler(request, response)
    })
    server.on('checkContinue', (request, response) => {
      continueOnRead(request, response)
      server.emit('request', request, response)
    })
    // Node's keep-alive timer ends here too. A connection that waits for an action is spared.
    server.on('timeout', (socket: Socket) => {
      if (socket.writableLength > 0 || !connections.isBusy(socket)) socket.destroy()
    })
  }

  /** Undefined unless it is listening. */
  get url(): string | undefined {
    if (!this.server.listening) return undefined
    const { address, port } = this.server.address() as AddressInfo
    const host = address === '::' || address === '0.0.0.0' ? 'localhost' : address
    return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
  }

  async listen(): Promise<void> {
    const { host, port } = this.settings
    try {
      await once(this.server.listen(port, host, BACKLOG), 'listening')
    } catch (cause) {
      const fault = `cannot listen on ${host}:${port} (${messageOf(cause)}).`
      const advice = 'Stop what uses it, or set PORT or server.host.'
      throw new MyelinError('E_LISTEN', `${fault} ${advice}`, { cause })
    }
    this.server.isHeldOpen = true
    this.#watchSending()
  }

  /** Waits for connections and work to end. Gives the number of responses cut at the deadline. */
  async close(isWorking: () => boolean): Promise<number> {
    const beganAt = performance.now()
    stopAccepting(this.server)
    await sleep(0)
    while (this.#connections.size || isWorking()) {
      const elapsedMs = performance.now() - beganAt
      if (elapsedMs >= this.settings.shutdown_timeout * 1000) break
      this.#connections.closeDispensable(elapsedMs)
      await sleep(CLOSE_POLL_MS)
    }
    const cut = this.#connections.closeAll()
    this.server.isHeldOpen = false
    this.server.close()
    clearInterval(this.#sendWatch)
    return cut
  }

  #watchSending(): void {
    const timeoutMs = Math.round(this.settings.send_timeout * 1000)
    if (!timeoutMs) return
    const look = () => this.#connections.limitSending(timeoutMs)
    this.#sendWatch = setInterval(look, Math.min(1000, timeoutMs)).unref()
  }
}

function timeoutsOf(settings: ServerSettings): ServerOptions {
  const requestTimeout = Math.round(settings.request_timeout * 1000)
  const headersTimeout = Math.min(
    Math.round(settings.headers_timeout * 1000),
    requestTimeout || Infinity,
  )
  const keepAliveTimeout = Math.round(settings.keep_alive_timeout * 1000)
  // By default Node looks for overdue requests every 30 s, which would stretch each limit.
  const connectionsCheckingInterval = Math.min(1000, headersTimeout || Infinity)
  return { requestTimeout, headersTimeout, keepAliveTimeout, connectionsCheckingInterval }
}
