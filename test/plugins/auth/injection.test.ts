import { definePlugin, injectable } from 'myelin'
import { Auth } from 'myelin/auth'
import { Session } from 'myelin/session'
import { testApp } from '../../support/project.js'
import { site } from './site.js'

const CONTROLLER = `import { injectable } from 'myelin'
  import { Auth } from 'myelin/auth'
  import { Get } from 'myelin/routing'
  import { Session } from 'myelin/session'

  @injectable()
  export class VisitsController {
    constructor(private readonly session: Session, private readonly auth: Auth) {}

    @Get('/visits', { filters: ['auth'] })
    count(request) {
      const visits = (this.session.get('visits') ?? 0) + 1
      this.session.set('visits', visits)
      const areSame = this.session === Session.of(request) && this.auth === Auth.of(request)
      return { name: this.auth.user().name, visits, areSame }
    }
  }`

test('a controller gets the Session and Auth of its own request', async () => {
  const { loggedIn } = await site({ files: { 'src/controllers/visits.ts': CONTROLLER } })
  const [ann, bob] = [await loggedIn(1), await loggedIn(2)]
  await ann.get('/visits')
  await Promise.all([
    ann.get('/visits').expect({ name: 'Ann', visits: 2, areSame: true }),
    bob.get('/visits').expect({ name: 'Bob', visits: 1, areSame: true }),
  ])
})

describe.each([
  ['Session', Session, 'session'],
  ['Auth', Auth, 'auth'],
])('%s', (name, type, plugin) => {
  test('says so when it is asked for outside a request', async () => {
    const { app } = await site()
    const resolve = () => app.container.get(type)
    expect(resolve).toThrow(/E_NO_SCOPE .* outside a request/)
    await expect(app.inScope('job', resolve)).rejects.toThrow(
      `E_NO_SCOPE ${name} was asked for outside a request, in a job`,
    )
  })

  test('names its plugin when that is off', async () => {
    const { container } = await testApp()
    expect(() => container.get(type)).toThrow(`${name} needs the ${plugin} plugin, which is off`)
  })

  test('cannot be captured by a singleton', async () => {
    @injectable()
    class Keeper {}
    const keeping = definePlugin({
      name: 'keeping',
      requires: [plugin],
      register: ({ container }) =>
        void container
          .bind(Keeper)
          .toResolvedValue(() => new Keeper(), [type])
          .inSingletonScope(),
    })
    await expect(testApp({}, { plugins: [keeping] })).rejects.toThrow(`keep the first ${name}`)
  })
})
