import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect } from 'node:net'
import { HttpServer } from 'myelin/http'
import { afterThisTest } from '../../../support/clean-up.js'
import { eventually } from '../../../support/process.js'
import { testApp } from '../../../support/project.js'

export const JSON_TYPE = 'application/json'
export const FORM = 'application/x-www-form-urlencoded'
export const MULTIPART = 'multipart/form-data; boundary=edge'

export function echo({ ctx, query, body, files }) {
  const read = ({ path, ...file }) => ({ ...file, content: readFileSync(path, 'latin1') })
  const uploads = Object.entries(files).map(([field, list]) => [field, list.map(read)])
  return { method: ctx.method, query, body, files: Object.fromEntries(uploads) }
}

/** An application that echoes: POST /echo, and every method on /item. */
export async function echoApp(server = {}, routes = () => {}, config = {}) {
  const app = await testApp(
    {},
    {
      config: { server, ...config },
      routes(router, app) {
        router.post('/echo', echo)
        for (const method of ['get', 'post', 'put', 'patch', 'delete'])
          router[method]('/item', echo)
        routes(router, app)
      },
    },
  )
  const { url } = app.container.get(HttpServer)

  async function send(type, body, { path = '/echo', method = 'POST', headers = {} } = {}) {
    const response = await fetch(url + path, {
      method,
      body,
      headers: { ...(type && { 'Content-Type': type }), ...headers },
    })
    return { ...(await response.json()), status: response.status }
  }

  /** Sends the head of a POST, and leaves its body to the test. Without a length, the body is chunked. */
  async function begin(path, type, length) {
    const socket = connect(Number(new URL(url).port), '127.0.0.1').setNoDelay()
    afterThisTest(() => socket.destroy())
    await once(socket, 'connect')
    let received = ''
    socket.on('data', (data) => (received += data))
    const framing =
      length === undefined ? 'Transfer-Encoding: chunked' : `Content-Length: ${length}`
    socket.write(
      `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\n${framing}\r\n\r\n`,
    )
    const answer = (pattern) =>
      eventually(
        () => pattern.test(received) && received,
        () => `${pattern} in ${received}`,
      )
    return Object.assign(socket, { answer })
  }

  return Object.assign(app, { send, begin })
}

export const field = (name, value, more = '') =>
  `Content-Disposition: form-data; name="${name}"${more}\r\n\r\n${value}`
export const file = (name, filename, content) => field(name, content, `; filename="${filename}"`)
export const multipart = (...parts) =>
  `${parts.map((part) => `--edge\r\n${part}\r\n`).join('')}--edge--\r\n`
export const chunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`
export const refusal = (status, words) => ({ status, detail: expect.stringContaining(words) })
