import { BINARY, installedProject, launch } from '../../support/process.js'
import { get, rawClient } from './served.js'

test('a connection that stays open does not keep a refused request in memory', async () => {
  const cwd = installedProject({
    'config/config.yaml': 'plugins: { ./plugin.js: true }\nserver: { max_requests: 1 }',
    'plugin.js': `
      import { HttpServer } from 'myelin/http'
      import { Router } from 'myelin/routing'
      export default {
        name: 'own',
        requires: ['routing'],
        boot({ container }) {
          const server = container.get(HttpServer)
          let refused
          server.nodeServer.on('request', ({ url }, response) => {
            if (url === '/refused') refused = new WeakRef(response)
          })
          server.alwaysAdmit('/memory')
          container.get(Router)
            .get('/hold', () => new Promise(() => console.log('holding')))
            .get('/memory', () => (gc(), refused.deref() ? 'kept' : 'collected'))
        },
      }`,
  })
  const args = ['--expose-gc', BINARY, 'serve']
  const server = launch(process.execPath, args, { cwd, env: { PORT: '0' } })
  const [, url] = await server.printed(/Listening on (http:\S+)/)
  await rawClient(url, get('/hold'))
  await server.printed(/holding/)
  const client = await rawClient(url, get('/refused'))
  await client.receives(/^HTTP\/1.1 503/)
  expect(await (await fetch(`${url}/memory`)).text()).toBe('collected')
  expect(client.socket.readyState).toBe('open')
})
