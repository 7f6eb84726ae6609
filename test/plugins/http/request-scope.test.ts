import { createServer } from 'node:http'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { PluginEvent, Scope, boot } from 'myelin'
import { Http404, HttpServer, RequestReceived, contextOf, dispatch, scopeOf } from 'myelin/http'
import { LogContext } from 'myelin/logging'
import supertest from 'supertest'
import { eventually } from '../../support/process.js'
import { project } from '../../support/project.js'
import { get, rawClient, served } from './served.js'

test.each([
  ['text', 200, (ctx) => (ctx.body = 'text')],
  ['bytes', 200, (ctx) => (ctx.body = Buffer.from('bytes'))],
  ['no content', 204, (ctx) => (ctx.status = 204)],
  ['an error', 409, (ctx) => ctx.throw(409)],
  [
    'a response written by hand, later',
    200,
    (ctx) => {
      ctx.respond = false
      setImmediate(() => ctx.res.writeHead(200).end('late'))
    },
  ],
])('the scope ends once, after %s', async (_, status, answer) => {
  const seen = []
  const app = await served((ctx) => {
    Scope.current.defer(() =>
      seen.push([ctx.res.writableFinished, contextOf(Scope.current) === ctx]),
    )
    return answer(ctx)
  })
  await app.client.get('/').expect(status)
  await app.shutdown()
  expect(seen).toEqual([[true, true]])
})

test.each([
  ['ends', (stream) => stream.end('last')],
  ['fails', (stream) => stream.destroy(new Error('broken'))],
  ['loses its client', (_, socket) => socket.destroy()],
])('the scope stays open until a stream %s', async (_, finish) => {
  const stream = new PassThrough()
  let scope
  const app = await served((ctx) => {
    scope = scopeOf(ctx)
    ctx.body = stream
    stream.write('first')
  })
  const client = await rawClient(app.http.url, get())
  await client.receives(/first/)
  expect(scope.hasEnded).toBe(false)
  finish(stream, client.socket)
  await eventually(() => scope.hasEnded)
})

test('the scope stays open while a slow client reads a large text', async () => {
  let scope
  const app = await served((ctx) => {
    scope = scopeOf(ctx)
    ctx.body = 'x'.repeat(32 * 1024 ** 2)
  })
  const { socket } = await rawClient(app.http.url, get())
  socket.pause()
  await eventually(() => scope)
  expect(scope.hasEnded).toBe(false)
  socket.resume()
  await eventually(() => scope.hasEnded)
})

test('the scope outlasts a client that leaves during the action', async () => {
  const steps = []
  const app = await served(async (ctx) => {
    scopeOf(ctx).defer(() => steps.push('deferred'))
    steps.push('began')
    await eventually(() => ctx.signal.aborted)
    steps.push('finished')
  })
  const { socket } = await rawClient(app.http.url, get())
  await eventually(() => steps.length)
  socket.destroy()
  await app.shutdown()
  expect(steps).toEqual(['began', 'finished', 'deferred'])
})

test('deferred tasks follow afterResponse tasks, even one that another has added', async () => {
  const steps = []
  const app = await served((ctx) => {
    scopeOf(ctx).defer(() => steps.push('deferred'))
    app.http.afterResponse(ctx, () => {
      app.http.afterResponse(ctx, () => sleep(20).then(() => steps.push('added late')))
      steps.push('after')
    })
    ctx.body = 'sent'
  })
  await app.client.get('/').expect('sent')
  await app.shutdown()
  expect(steps).toEqual(['after', 'added late', 'deferred'])
})

test('an afterResponse task that is added after the scope has ended still runs', async () => {
  let kept
  const app = await served((ctx) => ((kept = ctx).body = 'sent'))
  await app.client.get('/').expect('sent')
  expect(scopeOf(kept).hasEnded).toBe(true)
  await new Promise((resolve) => app.http.afterResponse(kept, resolve))
})

test('a shutdown waits for deferred tasks, and logs their failures', async () => {
  let isDone = false
  const app = await served((ctx) => {
    scopeOf(ctx).defer(async () => {
      await eventually(() => app.http.isDraining)
      isDone = await sleep(400, true)
    })
    scopeOf(ctx).defer(() => Promise.reject(new Error('cannot release')))
    ctx.body = 'sent'
  })
  await app.client.get('/').expect('sent')
  await app.shutdown()
  expect(isDone).toBe(true)
  expect(app.logs).toMatchObject([{ level: 50, err: { message: 'cannot release' } }])
})

test('a deferred task that hangs holds a shutdown only until shutdown_timeout', async () => {
  const hang = (ctx) => scopeOf(ctx).defer(() => new Promise(() => {}))
  const app = await served(hang, { shutdown_timeout: 0.1 })
  await app.client.get('/')
  await app.shutdown()
  expect(app.logs[0].msg).toMatch(/^1 request.*shutdown_timeout/)
})

test('a request counts against max_requests while its deferred tasks run', async () => {
  let release
  const held = new Promise((resolve) => (release = resolve))
  const answer = (ctx) => {
    scopeOf(ctx).defer(() => held)
    ctx.body = 'sent'
  }
  const app = await served(answer, { max_requests: 1 })
  await app.client.get('/').expect(200)
  await app.client.get('/').expect(503)
  release()
  await nextTurn()
  await app.client.get('/').expect(200)
})

test('a shutdown under dispatch() waits for deferred tasks too', async () => {
  const app = await boot(join(project(), 'config'), { env: { NODE_ENV: 'test' } })
  let isDone = false
  app.container.get(HttpServer).use((ctx) => {
    scopeOf(ctx).defer(async () => (isDone = await sleep(200, true)))
    ctx.body = 'sent'
  })
  await supertest(createServer(dispatch(app)))
    .get('/')
    .expect('sent')
  await app.shutdown()
  expect(isDone).toBe(true)
})

test('currentContext is absent inside LogContext.run(), and in another application', async () => {
  const other = await served()
  const app = await served((ctx) => {
    const logContext = app.container.get(LogContext)
    ctx.body = {
      isSource: logContext.source === ctx,
      inRun: logContext.run({ requestId: 'own' }, () => app.http.currentContext ?? null),
      inOther: other.http.currentContext ?? null,
    }
  })
  await app.client.get('/').expect({ isSource: true, inRun: null, inOther: null })
})

test("a value set on Koa's prototype holds for all requests, and one set on ctx for its own", async () => {
  const app = await served((ctx) => {
    if (ctx.query.ip) ctx.request.ip = ctx.query.ip
    ctx.body = `${ctx.protocol} ${ctx.ip}`
  })
  expect(app.http.koa.context.requestId).toBeUndefined()
  app.http.koa.request.protocol = 'https'
  await app.client.get('/?ip=192.0.2.1').expect('https 192.0.2.1')
  await app.client.get('/').expect('https 127.0.0.1')
})

test('the plugin offers its events to YAML', async () => {
  const { container } = await served()
  expect(container.getAll(PluginEvent)).toEqual(expect.arrayContaining([RequestReceived, Http404]))
})
