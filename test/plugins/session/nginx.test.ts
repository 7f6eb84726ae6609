import { createHash } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { HttpError, HttpServer } from 'myelin/http'
import { Session } from 'myelin/session'
import supertest from 'supertest'
import { afterThisTest } from '../../support/clean-up.js'
import { REPOSITORY } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { programOf } from '../../support/servers/programs.js'
import { Server } from '../../support/servers/server.js'
import { HTML, sessionApp } from './support.js'

/** nginx in front of `url`, with the block that the manual gives. */
async function nginxFor(url) {
  const [, block] = /```nginx\n([^`]+)```/.exec(
    readFileSync(join(REPOSITORY, 'docs/production/deployment.md'), 'utf8'),
  )
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  )
  const configFor = (
    port,
  ) => `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
    http { access_log off; ${folders.join(' ')}
      server { listen 127.0.0.1:${port}; ${block.replace('http://127.0.0.1:3000', url)} } }`
  const server = await Server.create({
    url: (port) => `http://127.0.0.1:${port}`,
    prepare: ({ folder, port }) => writeFileSync(join(folder, 'nginx.conf'), configFor(port)),
    command: ({ folder }) => [programOf('nginx'), '-e', 'stderr', '-p', folder, '-c', 'nginx.conf'],
    ready: /getrlimit|OS: /,
  })
  afterThisTest(() => server.remove())
  return server
}

testWith('nginx')(
  "the largest session and failed form pass the manual's nginx block, both ways",
  async () => {
    const app = await sessionApp({
      config: { plugins: { session: true, security: true } },
      routes: (router) =>
        router.post('/refuse', (request) => {
          Session.of(request).set('a', 'y'.repeat(2900))
          throw new HttpError(422, 'No.', { errors: { body: ['is wrong'] } })
        }),
    })
    const browser = supertest.agent((await nginxFor(app.container.get(HttpServer).url)).url)
    for (const size of [2600, 2900]) {
      await browser.get(`/set/a/${'x'.repeat(size)}`).expect(204)
      await browser.get('/get/a').expect({ value: 'x'.repeat(size) })
    }
    const body = Array.from({ length: 60 }, (_, at) =>
      createHash('sha256').update(`${at}`).digest('hex'),
    ).join('')
    const { headers } = await browser
      .post('/refuse')
      .set(HTML)
      .set('Referer', '/')
      .type('form')
      .send({ body })
      .expect(303)
    expect(headers['set-cookie'].join().length).toBeGreaterThan(6500)
    await browser.get('/get/a').expect({ value: 'y'.repeat(2900) })
  },
)

testWith('nginx')(
  "a download that fails half-way is cut behind the manual's block too",
  async () => {
    async function* failing() {
      yield 'x'.repeat(100_000)
      throw new Error('The export failed.')
    }
    const app = await sessionApp({ routes: (router) => router.get('/export', failing) })
    const { url } = await nginxFor(app.container.get(HttpServer).url)
    await expect(fetch(`${url}/export`).then((answer) => answer.text())).rejects.toThrow()
  },
)
