import { Scope, injectable, scoped } from 'myelin'
import { Get, Request } from 'myelin/routing'
import { testApp } from '../../support/project.js'

@scoped()
class Trail {
  steps = []
  constructor(readonly request: Request) {}
}

@injectable()
class Service {
  constructor(readonly trail: Trail) {}
}

@injectable()
class Marker {
  constructor(readonly trail: Trail) {}
  handle = (ctx, next) => (this.trail.steps.push('filter'), next())
}

@injectable()
class TrailController {
  constructor(
    readonly request: Request,
    readonly trail: Trail,
    readonly service: Service,
  ) {}

  @Get('/trail/:id', { filters: [Marker] })
  async show(request) {
    this.trail.steps.push('action')
    await new Promise((resolve) => setImmediate(resolve))
    this.service.trail.steps.push(this.service.trail.request.params.id)
    return { steps: this.trail.steps, isSame: request === this.request }
  }
}

const routes = (router) => router.controller(TrailController)

test('filter, action and services share a scoped service, and each request has its own', async () => {
  const { client } = await testApp({}, { routes })
  const expectTrail = (id) =>
    client.get(`/trail/${id}`).expect(200, { steps: ['filter', 'action', id], isSame: true })
  await Promise.all(['a', 'b', 'c'].map(expectTrail))
})

test('middleware that has left the scope does not take the controller with it', async () => {
  const app = await testApp(
    {},
    {
      routes: (router, app) =>
        routes(router).addFilter((ctx, next) => new Scope(app, 'job').enter(next)),
    },
  )
  await app.client.get('/trail/a').expect(200, { steps: ['filter', 'action', 'a'], isSame: true })
})

test('outside a request, the error says so', async () => {
  const app = await testApp()
  expect(() => app.container.get(Request)).toThrow(/E_NO_SCOPE.*outside a request/)
  const inJob = app.inScope('job', () => app.container.get(Request))
  await expect(inJob).rejects.toThrow(/E_NO_SCOPE Request .*outside a request.*"job"/)
})

test('a singleton that would keep a Request fails the boot', async () => {
  @injectable()
  class Keeper {
    constructor(readonly request: Request) {}
  }
  const rebind = (container) => container.bind(Keeper).toSelf().inSingletonScope()
  await expect(testApp({}, { rebind })).rejects.toThrow(/Keeper is a singleton.*Request/)
})

test('Request.of() gives one object for a context, outside its scope and for a plain object too', async () => {
  let seen
  const { client } = await testApp(
    {},
    { routes: (router) => router.get('/', (request) => void (seen = request)) },
  )
  await client.get('/').expect(204)
  expect(Request.of(seen.ctx)).toBe(seen)
  const fake = { ip: '10.0.0.1' }
  expect(Request.of(fake)).toBe(Request.of(fake))
  expect(Request.of(fake)).toMatchObject({ ip: '10.0.0.1', params: {}, body: undefined })
})
