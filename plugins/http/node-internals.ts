// What Myelin needs of node:http that Node does not document. No other file relies on such things.
import type { Server, ServerResponse } from 'node:http'
import { Server as NetServer, type Socket } from 'node:net'

/**
 * The status line and headers as they were sent. Those given only to writeHead() are nowhere else.
 */
export function sentHeadOf(response: ServerResponse): string | undefined {
  const head: unknown = Reflect.get(response, '_header')
  return typeof head === 'string' ? head : undefined
}

/**
 * Closes the port and no connection. The server's own close() would drop responses not yet sent.
 */
export function stopAccepting(server: Server): void {
  NetServer.prototype.close.call(server)
}

/** Calls `replacement` where Node would close the socket after a `Connection: close` response. */
export function interceptClose(socket: Socket, replacement: (close: () => void) => void): void {
  const close = socket.destroySoon.bind(socket)
  socket.destroySoon = () => replacement(close)
}
