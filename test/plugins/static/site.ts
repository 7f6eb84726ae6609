import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { HttpServer } from 'myelin/http'
import { testApp } from '../../support/project.js'

/** An application with the plugin on. Its `open` and `get` send a path as it is written, which other clients tidy. */
export async function site(files, settings = {}, options = {}) {
  const app = await testApp(files, {
    config: { plugins: { static: true }, static: settings },
    ...options,
  })
  const start = (path, init) =>
    request(app.container.get(HttpServer).url, { path, agent: false, ...init }).end()
  const open = async (path, init) => (await once(start(path, init), 'response'))[0]
  const get = async (path, headers = {}, method = 'GET') => {
    const response = await open(path, { headers, method })
    return { status: response.statusCode, headers: response.headers, body: await text(response) }
  }
  return Object.assign(app, { begin: start, open, get })
}
