// The thread that listens on `health.port`. It imports nothing else of Myelin, so it stays small.
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http'
import type { Socket } from 'node:net'
import { parentPort, workerData } from 'node:worker_threads'
import { Heartbeat } from './heartbeat.js'

export interface ThreadSettings {
  host: string
  port: number
  path: string
  maxStallMs: number
  heartbeatMemory: SharedArrayBuffer
}

const MAX_CONNECTIONS = 128
const CONNECTION_LIFETIME_MS = 5000

const { host, port, path, maxStallMs, heartbeatMemory } = workerData as ThreadSettings
const heartbeat = new Heartbeat(heartbeatMemory)
/** Oldest first. */
const sockets = new Set<Socket>()

function answer({ method, url = '' }: IncomingMessage, response: ServerResponse): void {
  const isProbe = (method === 'GET' || method === 'HEAD') && url.split('?', 1)[0] === path
  if (!isProbe) return send(response, 404, { error: `This port answers only GET ${path}.` })
  if (heartbeat.silentMs > maxStallMs) return send(response, 503, { status: 'stalled' })
  send(response, 200, { status: 'ok' })
}

function send(response: ServerResponse, status: number, report: object): void {
  const body = JSON.stringify(report)
  response.writeHead(status, {
    'Content-Type': 'application/json; charset=utf-8',
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': 'no-store',
    Connection: 'close',
  })
  response.end(body)
}

/** The oldest connection makes room. To refuse the newest would let idle ones fail a probe. */
function limit(socket: Socket): void {
  if (sockets.size >= MAX_CONNECTIONS) {
    const [oldest] = sockets
    sockets.delete(oldest)
    oldest.destroy()
  }
  sockets.add(socket)
  const deadline = setTimeout(() => socket.destroy(), CONNECTION_LIFETIME_MS)
  socket.once('close', () => {
    clearTimeout(deadline)
    sockets.delete(socket)
  })
}

// A failure to listen is left uncaught, which hands it to the main thread.
const server = createServer(answer).on('connection', limit)
server.listen(port, host, () => {
  // Any later error is one connection that could not be accepted, and the port stays open.
  server.on('error', () => {})
  parentPort!.postMessage(server.address())
})
