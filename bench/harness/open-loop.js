import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

const MOST_CONNECTIONS = 12_000

/**
 * The bytes of a request. They are made once, so that the client costs far less than the server.
 */
export function requestOf(method, path, { body = '', ...headers } = {}) {
  const all = {
    Host: 'localhost',
    ...(body && { 'Content-Length': Buffer.byteLength(body) }),
    ...headers,
  }
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`)
  return Buffer.concat([
    Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`),
    Buffer.from(body),
  ])
}

/**
 * A client on loopback that opens another connection whenever none is idle. Answers must have a
 * Content-Length.
 */
export class Client {
  #idle = []
  #sockets = new Set()

  constructor(url, { keepAlive = true, patienceMs = 10_000 } = {}) {
    Object.assign(this, { port: Number(new URL(url).port), keepAlive, patienceMs })
  }

  /** Gives the status, or else `left`, `cut` or `unsent`, and the time that it took. */
  send(request) {
    const began = performance.now()
    const socket = this.#take()
    if (!socket) return Promise.resolve({ status: 'unsent', ms: 0 })
    return new Promise((resolve) => {
      let [head, status, missing] = ['']
      const end = (outcome) => {
        clearTimeout(timer)
        socket.off('data', onData).off('close', onClose)
        if (this.keepAlive && typeof outcome === 'number') this.#idle.push(socket)
        else socket.destroy()
        resolve({ status: outcome, ms: performance.now() - began })
      }
      const onData = (chunk) => {
        if (status) missing -= chunk.length
        else {
          const headEnd = (head += chunk.toString('latin1')).indexOf('\r\n\r\n')
          if (headEnd < 0) return
          status = Number(head.slice(9, 12))
          missing =
            headEnd + 4 + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0) - head.length
        }
        if (missing <= 0) end(status)
      }
      const onClose = () => end('cut')
      const timer = setTimeout(end, this.patienceMs, 'left')
      socket.on('data', onData).on('close', onClose).write(request)
    })
  }

  close() {
    for (const socket of this.#sockets) socket.destroy()
  }

  #take() {
    for (let socket; (socket = this.#idle.pop());) if (socket.writable) return socket
    if (this.#sockets.size >= MOST_CONNECTIONS) return undefined
    const socket = connect({ port: this.port, host: '127.0.0.1', noDelay: true })
    this.#sockets.add(socket)
    return socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket))
  }
}

/**
 * Requests a second, from `users` who each wait for their answer. Any status but `expected` is an
 * error.
 */
export async function closedLoop(client, request, { users, seconds, expected }) {
  const began = performance.now()
  let served = 0
  const user = async () => {
    for (; performance.now() - began < seconds * 1000; served++) {
      const { status } = await client.send(request)
      if (status !== expected) throw new Error(`Expected ${expected}, but got ${status}.`)
    }
  }
  await Promise.all(Array.from({ length: users }, user))
  return served / ((performance.now() - began) / 1000)
}

/**
 * Sends at a fixed rate, whatever becomes of the requests. Gives the promises of their outcomes
 * when the time is up.
 */
export async function openLoop(client, request, { rate, seconds }) {
  const outcomes = []
  const began = performance.now()
  for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - began) / 1000) {
    // A client that has fallen behind must still read its answers.
    const due = Math.min(elapsed * rate, outcomes.length + Math.ceil(rate / 10))
    while (outcomes.length < due) outcomes.push(client.send(request))
    await sleep(2)
  }
  return outcomes
}
