import { once } from 'node:events'
import { connect } from 'node:net'
import { HttpServer } from 'myelin/http'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { testApp } from '../../support/project.js'

/** A running application that answers with `middleware`. */
export async function served(middleware, server = {}, options = {}) {
  const app = await testApp({}, { ...options, config: { ...options.config, server } })
  const http = app.container.get(HttpServer)
  if (middleware) http.use(middleware)
  return Object.assign(app, { http })
}

/** Opens a bare connection and writes `text` to it. `closed` gives all that was received, and `receives` waits for some. */
export async function rawClient(url, text = '') {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').setEncoding('latin1')
  afterThisTest(() => socket.destroy())
  let received = ''
  socket.on('data', (chunk) => (received += chunk)).on('error', () => {})
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received)))
  await once(socket, 'connect')
  socket.write(text)
  const receives = (pattern) =>
    eventually(
      () => pattern.test(received) && received,
      () => `${pattern} in ${received}`,
    )
  return { socket, closed, receives }
}

/** The head of a POST. */
export function post(target, headers) {
  const lines = Object.entries({ Host: 'localhost', 'Content-Type': 'text/plain', ...headers })
  return `POST ${target} HTTP/1.1\r\n${lines.map(([name, value]) => `${name}: ${value}\r\n`).join('')}\r\n`
}

export const get = (target = '/') => `GET ${target} HTTP/1.1\r\nHost: localhost\r\n\r\n`
