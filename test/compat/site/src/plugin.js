// An application that stores one of everything. A release runs it to write the samples, and later builds to read them.
import { definePlugin } from 'myelin'
import { Auth, UserProvider, createToken, hashPassword } from 'myelin/auth'
import { Emitter } from 'myelin/events'
import { HttpError } from 'myelin/http'
import { render } from 'myelin/mvc'
import { MemcacheSingleton, RedisSingleton, SessionSingleton } from 'myelin/patterns'
import { RateLimiters } from 'myelin/rate-limit'
import { Router } from 'myelin/routing'
import { Session } from 'myelin/session'
import { cached } from 'myelin/view-cache'
import { OrderPlaced } from './order-placed.js'

class Cart extends SessionSingleton {
  items = []
}

class Visits extends RedisSingleton {
  items = []
}

class Scores extends MemcacheSingleton {
  items = []
}

function sessionRoutes(router) {
  router.post('/session', (request) => {
    const session = Session.of(request)
    session.set('value', request.body.value)
    session.flash('notice', request.body.notice)
    return { csrfToken: session.csrfToken() }
  })
  router.get('/session', (request) => {
    const session = Session.of(request)
    return { value: session.get('value'), notice: session.flashed('notice') }
  })
  router.post('/guarded', () => 'Accepted', 'csrf')
  router.get('/form', () => render(200, { folder: 'page', page: 'form', layout: false }))
  router.post('/form', () => {
    throw new HttpError(422, 'The input is not valid.', { errors: { title: ['is taken'] } })
  })
}

function authRoutes(router) {
  router.post('/login', async (request) => {
    await Auth.of(request).login({ id: request.body.id })
    return 'Welcome'
  })
  router.get('/user', (request) => Auth.of(request).user(), 'auth')
  router.post('/hash', async (request) => ({ hash: await hashPassword(request.body.password) }))
  router.post('/token', () => createToken())
}

function singletonRoutes(router, app) {
  const open = {
    session: (request) => Cart.getInstance(Session.of(request)),
    redis: () => Visits.getInstance(app),
    memcached: () => Scores.getInstance(app),
  }
  router.get(
    '/singletons/:store',
    async (request) => (await open[request.params.store](request)).items,
  )
  router.post('/singletons/:store', async (request) => {
    const singleton = await open[request.params.store](request)
    singleton.items.push(request.body)
    await singleton.serialize()
    return singleton.items
  })
}

function viewRoutes(router) {
  router.get('/views/:page', ({ params: { page }, query: { title } }) => {
    const data = cached(page, () => ({ title, tags: [{ name: title }] }))
    return render(200, { folder: 'page', page, data })
  })
}

function limitedRoutes(router, limiters) {
  limiters.define('by_function', { key: () => 'tenant 7' })
  for (const name of ['by_address', 'by_route', 'by_function'])
    router.get(`/limited/${name}`, () => 'Counted', name)
}

/** A job fails unless something on the bus listens for its outcome, as a test does. */
function orderRoutes(router, emitter, bus) {
  const ship = async (event) => {
    if (!(await bus.emit('order shipped', event))) throw new Error('Nobody ships orders.')
  }
  emitter.addListener(OrderPlaced, ship, { name: 'ship', queued: true })
  router.post('/orders', async (request) => {
    await emitter.emit(new OrderPlaced(request.body.id))
    return 'Placed'
  })
}

export default definePlugin({
  name: 'site',
  requires: ['auth', 'events', 'rate-limit', 'session', 'view-cache'],
  register({ container }) {
    container.bind(UserProvider).toConstantValue({
      findById: (id) => ({ id }),
      findByToken: (digest) => ({ id: digest }),
      sessionStamp: () => 'the first password',
    })
  },
  boot({ app, container }) {
    const router = container.get(Router)
    sessionRoutes(router)
    authRoutes(router)
    singletonRoutes(router, app)
    viewRoutes(router)
    limitedRoutes(router, container.get(RateLimiters))
    orderRoutes(router, container.get(Emitter), app.events)
  },
})
