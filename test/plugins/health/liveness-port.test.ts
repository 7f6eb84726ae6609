import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { afterThisTest } from '../../support/clean-up.js'
import {
  BINARY,
  eventually,
  installedProject,
  launch,
  myelin,
  serve,
} from '../../support/process.js'
import { freePort } from '../../support/servers/server.js'
import { get, rawClient } from '../http/served.js'
import { probedApp } from './probed-app.js'

const ANNOUNCED = /Liveness is answered at (http:\S+?\/health\/live)/
/** Both routes last until a file called `release` exists. /block never yields meanwhile. */
const PLUGIN = `
  import { existsSync, writeSync } from 'node:fs'
  import { setTimeout as sleep } from 'node:timers/promises'
  import { Router } from 'myelin/routing'
  export default {
    name: 'own',
    requires: ['routing'],
    boot({ container }) {
      container.get(Router).get('/block', () => {
        writeSync(1, 'blocking\\n')
        while (!existsSync('release')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10)
        return 'released'
      }).get('/hold', async () => {
        console.log('holding')
        while (!existsSync('release')) await sleep(10)
        return 'released'
      })
    },
  }`

const site = (health) =>
  installedProject({
    'config/config.yaml': JSON.stringify({
      plugins: { health: true, './plugin.js': true },
      health,
    }),
    'plugin.js': PLUGIN,
  })

async function servedWith(health = {}, env = {}) {
  const root = site({ port: 0, ...health })
  const server = await serve(root, env)
  const [, liveUrl] = await server.printed(ANNOUNCED)
  const release = () => writeFileSync(join(root, 'release'), '')
  return Object.assign(server, { liveUrl, release })
}

const statusOf = (url, options) =>
  fetch(url, options).then(
    ({ status }) => status,
    () => 'refused',
  )

async function takenPort() {
  const server = createServer().listen(0, '127.0.0.1')
  afterThisTest(() => server.close())
  await once(server, 'listening')
  return server.address().port
}

test('the port answers liveness and nothing else, also while the main thread is busy', async () => {
  const server = await servedWith({ max_stall: 3600 })
  const { liveUrl, url } = server
  expect(new URL(liveUrl).hostname).toBe('127.0.0.1')
  const blocked = fetch(`${url}/block`)
  await server.printed(/blocking/)

  const response = await fetch(`${liveUrl}?from=kubelet`)
  expect([response.status, await response.json()]).toEqual([200, { status: 'ok' }])
  expect(response.headers.get('cache-control')).toBe('no-store')
  expect(await statusOf(liveUrl, { method: 'HEAD' })).toBe(200)
  expect(await statusOf(liveUrl, { method: 'POST' })).toBe(404)
  for (const path of ['/health/ready', '/health/live/', '/block'])
    expect(await statusOf(new URL(path, liveUrl))).toBe(404)
  expect(await (await rawClient(liveUrl, 'not HTTP\r\n\r\n')).closed).toMatch(/^HTTP\/1.1 400/)

  server.release()
  await blocked
  expect(await statusOf(`${url}/health/live`)).toBe(200)
})

test('a main thread that is stuck for health.max_stall fails the probe until it runs again', async () => {
  const server = await servedWith({ max_stall: 0.3 })
  const blocked = fetch(`${server.url}/block`)
  await server.printed(/blocking/)
  await eventually(async () => (await statusOf(server.liveUrl)) === 503)
  expect(await (await fetch(server.liveUrl)).json()).toEqual({ status: 'stalled' })
  server.release()
  await blocked
  await eventually(async () => (await statusOf(server.liveUrl)) === 200)
})

test('a process that drains is alive, and then exits cleanly with a connection open', async () => {
  const server = await servedWith()
  const held = fetch(`${server.url}/hold`)
  await server.printed(/holding/)
  server.child.kill('SIGTERM')
  await eventually(async () => (await statusOf(`${server.url}/health/ready`)) === 'refused')
  expect(await statusOf(server.liveUrl)).toBe(200)
  await rawClient(server.liveUrl)
  server.release()
  expect(await (await held).text()).toBe('released')
  expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
})

test('idle connections make room for a probe, and the rest are closed in time', async () => {
  const { liveUrl } = await servedWith()
  const idle = []
  for (let count = 0; count < 128; count++) idle.push(await rawClient(liveUrl, 'GET /hea'))
  const probe = await rawClient(liveUrl, get('/health/live'))
  expect(await probe.closed).toMatch(/^HTTP\/1.1 200.*Connection: close/s)
  await idle[0].closed
  idle[127].socket.write('lth/live HTTP/1.1\r\nHost: localhost\r\n\r\n')
  expect(await idle[127].closed).toMatch(/^HTTP\/1.1 200/)
  expect(await idle[1].closed).toBe('')
})

test('what the process preloads does not run in the thread', async () => {
  const root = site({ port: 0 })
  writeFileSync(join(root, 'preload.cjs'), `require('node:fs').writeSync(1, 'preloaded\\n')`)
  const { printed, child, exited } = launch(
    process.execPath,
    ['--require', './preload.cjs', '--max-old-space-size=256', BINARY, 'serve'],
    { cwd: root, env: { PORT: '0', NODE_OPTIONS: '--require ./preload.cjs' } },
  )
  expect(await statusOf((await printed(ANNOUNCED))[1])).toBe(200)
  child.kill('SIGTERM')
  expect((await exited).stdout.match(/preloaded/g)).toHaveLength(1)
})

test('a port that is taken stops serve, but not a command, nor a serve that turns it off', async () => {
  const port = await takenPort()
  const root = site({ port })
  const { code, stdout, stderr } = await myelin(root, ['serve'], { PORT: '0' })
  expect([code, stdout]).toEqual([1, ''])
  expect(stderr).toContain(`E_LISTEN cannot listen for liveness probes on 127.0.0.1:${port}`)
  expect(stderr).toMatch(/EADDRINUSE.*health\.port/)
  expect(await myelin(root, ['config:show'])).toMatchObject({ code: 0 })
  expect((await serve(root, { HEALTH_PORT: 'false' })).stdout).not.toMatch(ANNOUNCED)
})

test('it is off by default, and health.host moves it away from server.host', async () => {
  const root = site({})
  expect((await serve(root)).stdout).not.toMatch(ANNOUNCED)
  const server = await serve(root, { HEALTH_PORT: '0', HEALTH_HOST: '127.0.0.2' })
  const [, liveUrl] = await server.printed(ANNOUNCED)
  expect([new URL(liveUrl).hostname, await statusOf(liveUrl)]).toEqual(['127.0.0.2', 200])
})

test('myelin dev takes the same port again after a restart', async () => {
  const root = site({ port: await freePort() })
  const dev = launch(process.execPath, [BINARY, 'dev'], { cwd: root, env: { PORT: '0' } })
  afterThisTest(() => dev.child.kill('SIGTERM') && dev.exited)
  const [, liveUrl] = await dev.printed(ANNOUNCED)
  writeFileSync(join(root, 'plugin.js'), `${PLUGIN}\n`)
  await dev.printed(/Listening on.*Listening on/s)
  expect(await statusOf(liveUrl)).toBe(200)
})

test('a test application leaves the port alone', async () => {
  const app = await probedApp([], { health: { port: await takenPort() } })
  await app.client.get('/health/live').expect(200)
  expect(app.logs).toEqual([])
})

test.each([true, 'http', 70_000, -1])('health.port: %p stops the boot', async (port) => {
  await expect(probedApp([], { health: { port } })).rejects.toThrow(
    /config\.yaml:1: health\.port must be a port number, or false/,
  )
})
