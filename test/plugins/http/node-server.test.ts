import { once } from 'node:events'
import { PassThrough } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { definePlugin } from 'myelin'
import { HttpServer } from 'myelin/http'
import { Server } from 'socket.io'
import { io as connectIo } from 'socket.io-client'
import { WebSocket, WebSocketServer } from 'ws'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { get, rawClient, served } from './served.js'

const SHORT_LIMITS = {
  headers_timeout: 0.3,
  request_timeout: 0.3,
  keep_alive_timeout: 0.1,
  send_timeout: 0.1,
}
const warnings = (app) => app.logs.filter(({ level }) => level > 30)
const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve))

/** An application with a plugin that attaches a library in `boot`, and passes it to `stop`. */
async function servedWith(attach, stop, server = {}) {
  let library
  const plugin = definePlugin({
    name: 'sockets',
    requires: ['http'],
    boot({ container }) {
      const { nodeServer } = container.get(HttpServer)
      expect(nodeServer.listening).toBe(false)
      library = attach(nodeServer)
    },
    stop: () => stop?.(library),
  })
  const routes = (router) => router.get('/page', () => 'page')
  const app = await served(undefined, server, { plugins: [plugin], routes })
  return Object.assign(app, { library })
}

describe.each([[['polling']], [['websocket']], [['polling', 'websocket']]])(
  'socket.io over %j',
  (transports) => {
    function attach(server) {
      const io = new Server().attach(server)
      io.on('connection', (socket) => socket.on('echo', (text, reply) => reply(text)))
      return io
    }

    async function connected(app) {
      const client = connectIo(app.http.url, { transports, reconnection: false, forceNew: true })
      afterThisTest(() => client.close())
      await next(client, 'connect')
      await eventually(() => {
        const [{ conn }] = app.library.sockets.sockets.values()
        return conn.transport.name === transports.at(-1) && conn.transport.writable
      })
      return client
    }

    test('works beside routes, and outlasts the HTTP time limits', async () => {
      const app = await servedWith(attach, (io) => io.close(), SHORT_LIMITS)
      const client = await connected(app)
      await app.client.get('/page').expect(200, 'page')
      await app.client.get('/socket.io/socket.io.js').expect(200)
      await app.client.get('/none').expect(404)
      await sleep(1500)
      expect(await client.timeout(20_000).emitWithAck('echo', 'still here')).toBe('still here')
    })

    test('says goodbye in its stop hook', async () => {
      const app = await servedWith(attach, (io) => {
        io.emit('goodbye', 'back soon')
        return io.close()
      })
      const client = await connected(app)
      const heard = Promise.all([next(client, 'goodbye'), next(client, 'disconnect')])
      await app.shutdown()
      expect((await heard)[0]).toBe('back soon')
      expect(warnings(app)).toEqual([])
    })

    test('with no stop hook, does not hold the shutdown until its deadline', async () => {
      const app = await servedWith(attach, undefined, { shutdown_timeout: 20 })
      const gone = next(await connected(app), 'disconnect')
      await app.shutdown()
      await gone
      expect(warnings(app)).toEqual([])
    })
  },
)

describe('after socket.io has replaced the request listeners', () => {
  const attach = (server) => new Server(server)
  const close = (io) => io.close()

  test('its close() neither cuts a slow request nor waits for an event stream', async () => {
    const app = await servedWith(attach, close)
    let hasBegun = false
    app.http.use(async (ctx) => {
      if (ctx.path === '/events') {
        ctx.type = 'text/event-stream'
        ctx.body = new PassThrough()
        return
      }
      hasBegun = true
      await eventually(() => app.http.isDraining)
      ctx.body = await sleep(1300, 'slow')
    })
    const events = await fetch(`${app.http.url}/events`)
    const slow = await rawClient(app.http.url, get('/slow'))
    await eventually(() => hasBegun)
    await app.shutdown()
    expect(await events.text()).toBe('')
    expect(await slow.closed).toMatch(/200 OK[^]*slow$/)
    expect(warnings(app)).toEqual([])
  })

  test('its close() leaves the port open for drain_delay', async () => {
    const app = await servedWith(attach, close, { drain_delay: 2 })
    const { url } = app.http
    void app.shutdown()
    await eventually(() => app.http.isDraining)
    expect(await (await rawClient(url, get('/page'))).closed).toMatch(/page$/)
  })
})

describe('ws', () => {
  const attach = (server) => new WebSocketServer({ server })

  async function connected(app) {
    const client = new WebSocket(app.http.url.replace('http', 'ws'))
    afterThisTest(() => client.terminate())
    await once(client, 'open')
    return client
  }

  test('a client that stops reading outlasts send_timeout', async () => {
    const app = await servedWith(attach, undefined, SHORT_LIMITS)
    const client = await connected(app)
    client.pause()
    const [peer] = app.library.clients
    peer.send(Buffer.alloc(32 * 1024 ** 2))
    await sleep(1200)
    expect(peer.bufferedAmount).toBeGreaterThan(0)
    client.resume()
    expect((await once(client, 'message'))[0].length).toBe(32 * 1024 ** 2)
  })

  test('the close frame of a stop hook reaches the client', async () => {
    const app = await servedWith(attach, ({ clients }) => {
      for (const peer of clients) peer.close(1001, 'restarting')
    })
    const closed = once(await connected(app), 'close')
    await app.shutdown()
    expect((await closed).map(String)).toEqual(['1001', 'restarting'])
  })

  test('a socket that its owner leaves open is closed, and is not reported as a request', async () => {
    const app = await servedWith(attach, undefined, { shutdown_timeout: 25 })
    const closed = once(await connected(app), 'close')
    await app.shutdown()
    expect((await closed)[0]).toBe(1006)
    expect(warnings(app)).toEqual([])
  }, 20_000)
})

test('with no library attached, a request that offers an upgrade reaches its route', async () => {
  const app = await servedWith(() => {})
  await app.client.get('/page').set({ Connection: 'Upgrade', Upgrade: 'h2c' }).expect(200, 'page')
})
