import { type IncomingMessage, Server, type ServerOptions, type ServerResponse } from 'node:http'
import type { Socket } from 'node:net'

export interface TrafficObserver {
  noteRequest(socket: Socket, response: ServerResponse): void
  noteUpgrade(socket: Socket): void
}

/**
 * Node's server, made safe to share with libraries. It reports its traffic without listeners:
 * socket.io removes those of `request`, and one for `upgrade` would change what Node does.
 */
export class NodeServer extends Server {
  /** True while the application, and no library, decides when the port closes. */
  isHeldOpen = false
  readonly #observer: TrafficObserver

  constructor(options: ServerOptions, observer: TrafficObserver) {
    super(options)
    this.#observer = observer
  }

  override emit(event: string, ...args: unknown[]): boolean {
    if (event === 'request') {
      this.#observer.noteRequest((args[0] as IncomingMessage).socket, args[1] as ServerResponse)
    } else if (event === 'upgrade' || event === 'connect') {
      this.#observer.noteUpgrade(args[1] as Socket)
    }
    return super.emit(event, ...args)
  }

  /**
   * socket.io's close() also closes this server, and waits for every connection. That would skip
   * `server.drain_delay`, cut downloads, and wait for event streams that only our shutdown ends.
   */
  override close(callback?: (error?: Error) => void): this {
    if (!this.isHeldOpen) return super.close(callback)
    if (callback) process.nextTick(callback)
    return this
  }
}
