import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import { interceptClose } from '../node-internals.js'

const LINGER_MS = 10_000

/**
 * Node closes a `Connection: close` socket as soon as the answer is written. If the client is still
 * sending its body, the system then resets the connection, and the client never reads the answer.
 * This ends only our side, and discards the rest of the body for a while.
 */
export function lingerOnClose(socket: Socket, latestRequest: () => IncomingMessage | undefined) {
  interceptClose(socket, (close) => {
    const request = latestRequest()
    if (!request || request.complete || request.destroyed) return close()
    const deadline = setTimeout(() => socket.destroy(), LINGER_MS).unref()
    socket.once('close', () => clearTimeout(deadline))
    request.once('end', close).resume()
    socket.end()
  })
}
