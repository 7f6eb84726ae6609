import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { endIfEventStream } from '../responses/event-streams.js'
import { lingerOnClose } from './lingering-close.js'
import type { TrafficObserver } from './node-server.js'

/** A request may already be on the wire of a connection that looks idle. */
const IDLE_GRACE_MS = 250
/**
 * The owner of a WebSocket or a long poll has had its `stop` hook. This lets its goodbye arrive.
 */
const GOODBYE_GRACE_MS = 1000

interface Connection {
  /** The latest, until it closes. Responses end in order, so the connection is busy until then. */
  response: ServerResponse | undefined
  /** Whether that request reached the application, and was not taken by a library's listener. */
  isApplicationRequest: boolean
  isUpgraded: boolean
}

/** The server's sockets, and what each is doing. */
export class OpenConnections implements TrafficObserver {
  readonly #connections = new Map<Socket, Connection>()

  get size(): number {
    return this.#connections.size
  }

  add(socket: Socket): void {
    const connection: Connection = {
      response: undefined,
      isApplicationRequest: false,
      isUpgraded: false,
    }
    this.#connections.set(socket, connection)
    socket.once('close', () => this.#connections.delete(socket))
    lingerOnClose(socket, () => connection.response?.req)
  }

  noteRequest(socket: Socket, response: ServerResponse): void {
    const connection = this.#connections.get(socket)
    if (!connection) return
    connection.response = response
    connection.isApplicationRequest = false
    // Kept until the next request, it would outlive the young generation. In a flood on thousands
    // of connections, that doubles the time spent on collecting garbage.
    response.on('close', () => {
      if (connection.response === response) connection.response = undefined
    })
  }

  noteApplicationRequest(socket: Socket): void {
    const connection = this.#connections.get(socket)
    if (connection) connection.isApplicationRequest = true
  }

  noteUpgrade(socket: Socket): void {
    const connection = this.#connections.get(socket)
    if (!connection) return
    connection.response = undefined
    connection.isUpgraded = true
    socket.setTimeout(0)
  }

  isBusy(socket: Socket): boolean {
    return this.#connections.get(socket)?.response?.closed === false
  }

  /** Times only the connections that have unsent bytes. A timer for each request would slow all. */
  limitSending(timeoutMs: number): void {
    for (const [socket, { isUpgraded }] of this.#connections) {
      const needsTimer = !isUpgraded && socket.writableLength > 0 && socket.timeout !== timeoutMs
      if (needsTimer) socket.setTimeout(timeoutMs)
    }
  }

  /** Closes what a shutdown that began `elapsedMs` ago need not wait for any longer. */
  closeDispensable(elapsedMs: number): void {
    for (const [socket, connection] of this.#connections) {
      if (connection.response) endIfEventStream(connection.response)
      if (elapsedMs > this.#graceMsOf(socket, connection)) socket.destroy()
    }
  }

  /** Gives the number of responses that this cut off. */
  closeAll(): number {
    const sockets = [...this.#connections.keys()]
    const busy = sockets.filter((socket) => this.isBusy(socket))
    for (const socket of sockets) socket.destroy()
    return busy.length
  }

  #graceMsOf(socket: Socket, { response, isApplicationRequest, isUpgraded }: Connection): number {
    if (isUpgraded) return GOODBYE_GRACE_MS
    if (!this.isBusy(socket)) return IDLE_GRACE_MS
    const isLongPoll =
      !isApplicationRequest && response!.req.method === 'GET' && !response!.headersSent
    return isLongPoll ? GOODBYE_GRACE_MS : Infinity
  }
}
