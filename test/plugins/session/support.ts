import { randomUUID } from 'node:crypto'
import { jest } from '@jest/globals'
import { RedisConnections } from 'myelin/redis'
import { Session } from 'myelin/session'
import { afterThisTest } from '../../support/clean-up.js'
import { testApp } from '../../support/project.js'

export const SECRET = '6f1d0c5be29a4873b7c1f04e9d82a6353c9e7b10'
export const HTML = { Accept: 'text/html' }

/** An application with sessions, and routes that read and write them. Redis keys get a prefix of their own. */
export function sessionApp({
  files = {},
  session = {},
  config = {},
  routes = undefined,
  ...options
} = {}) {
  const redis = session.storage === 'redis' && {
    url: process.env.TEST_REDIS_URL,
    prefix: `${randomUUID()}:`,
  }
  const settings = { secret: SECRET, idle_timeout: 600, ...session }
  return testApp(files, {
    config: { plugins: { session: true }, session: settings, ...(redis && { redis }), ...config },
    routes(router, app) {
      router.get('/plain', () => 'plain')
      router.get('/get/:key', (request) => ({ value: Session.of(request).get(request.params.key) }))
      router.get('/set/:key/:value', (request) =>
        Session.of(request).set(request.params.key, request.params.value),
      )
      router.get('/flash/:text', (request) =>
        Session.of(request).flash('notice', request.params.text),
      )
      router.get('/token', (request) => Session.of(request).csrfToken())
      router.get('/regenerate', (request) => Session.of(request).regenerate())
      router.get('/destroy', (request) => Session.of(request).destroy())
      routes?.(router, app)
    },
    ...options,
  })
}

export const describeRedis = process.env.TEST_REDIS_URL ? describe : describe.skip

/** Declares the same tests for each storage. `start` takes the options of sessionApp(). */
export function eachStorage(declare) {
  const starter =
    (storage) =>
    (options = {}) =>
      sessionApp({ ...options, session: { storage, ...options.session } })
  describe('in a cookie', () => declare(starter('cookie')))
  describeRedis('in Redis (needs TEST_REDIS_URL)', () => declare(starter('redis')))
}

/** `name=value` of the first cookie that a response sets. */
export const cookieOf = (response) => response.headers['set-cookie']?.[0].split(';')[0]

/** A request from a client that holds just this cookie. */
export const withCookie = (app, cookie, path) => app.newClient().get(path).set('Cookie', cookie)

export const redisOf = (app) => app.container.get(RedisConnections).get()

export async function keysOf(app) {
  const keys = []
  for await (const batch of redisOf(app).scan(redisOf(app).prefix)) keys.push(...batch)
  return [...new Set(keys)]
}

/** Gives a function that moves the clock on by some seconds. */
export function clock(start = Date.now()) {
  const spy = jest.spyOn(Date, 'now').mockImplementation(() => start)
  afterThisTest(() => spy.mockRestore())
  return (seconds) => (start += seconds * 1000)
}

/** Holds an action in mid-request: it awaits `wait()`, and the test awaits `reached` and then calls `open()`. */
export function gate() {
  let arrive, open
  const reached = new Promise((resolve) => (arrive = resolve))
  const opened = new Promise((resolve) => (open = resolve))
  return { reached, open, wait: () => (arrive(), opened) }
}
