import { ErrorHandler, HttpError, HttpServer } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { Column, Model, Table, UniqueConstraintError } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { testApp } from '../../../support/project.js'

@Table('members')
class Member extends Model {
  @Column({ type: 'string', name: 'email_address', nullable: true, unique: true }) email
  @Column({ type: 'int', nullable: true }) teamId
  @Column({ type: 'string', nullable: true }) shirtNumber
  @Column({ type: 'string', nullable: true }) handle
}

const TAKEN = ['is already taken']
const CLASHES = {
  email: { email: 'ada@example.com' },
  shirt: { teamId: 1, shirtNumber: '7' },
  handle: { handle: 'ADA' },
}

async function start(db, config = {}, options = {}) {
  const app = await testApp(
    { 'resources/views/form.hbs': '{{old "email"}} {{@errors.email}}' },
    {
      config: { database: { url: db.url }, ...config },
      routes(router) {
        router.get('/form', () => renderHtml(200, {}, 'form'))
        router.post('/:clash', ({ params }) =>
          Model.transaction(() => Member.create(CLASHES[params.clash])),
        )
      },
      ...options,
    },
  )
  const faultsOf = async (path, body) => {
    const response = await app.client.post(path).send(body)
    return response.status === 422 ? Object.keys(response.body.errors) : response.status
  }
  return { app, faultsOf }
}

async function fill(context) {
  await context.reset([Member])
  await context.db.raw('CREATE UNIQUE INDEX by_hand ON members (team_id, shirt_number)')
  await Member.create({ ...CLASHES.email, ...CLASHES.shirt, handle: 'ada' })
}

eachDatabase((context) => {
  beforeEach(() => fill(context))

  test('the answer is that of invalid input, and shows nothing else', async () => {
    const { app } = await start(context)
    await app.client
      .post('/email')
      .send({ email: 'ada@example.com', teamId: 2 })
      .expect(422, {
        type: 'about:blank',
        title: 'Unprocessable Entity',
        status: 422,
        detail: 'The input is not valid.',
        errors: { email: TAKEN },
      })
    expect(app.logs.filter(({ level }) => level >= 50)).toEqual([])
  })

  test('a key of several columns, in an index that was named by hand', async () => {
    const { faultsOf } = await start(context)
    expect(await faultsOf('/shirt', { team_id: 1, shirtNumber: '7', email: '' })).toEqual([
      'team_id',
      'shirtNumber',
    ])
    expect(await faultsOf('/shirt', { shirt_number: '7' })).toEqual(['shirt_number'])
  })

  // MariaDB has no index on an expression.
  if (context.server !== 'mysql')
    test('an index on an expression', async () => {
      await context.db.raw(
        `CREATE UNIQUE INDEX any_case ON members ((lower(nullif(handle, 'email'))))`,
      )
      const { faultsOf } = await start(context)
      expect(await faultsOf('/handle', { handle: 'ADA', email: '', lower: 1, text: 1 })).toEqual([
        'handle',
      ])
    })
})

eachDatabase(
  (context) => {
    beforeEach(() => fill(context))
    const sessions = {
      plugins: { session: true },
      session: { secret: '6f1d0c5be29a4873b7c1f04e9d82a635' },
    }
    const submit = (app) =>
      app.client
        .post('/email')
        .type('form')
        .accept('html')
        .set('Referer', '/form')
        .send('email=ada')

    test('the field is found as the request spelt and placed it, or not at all', async () => {
      const { app, faultsOf } = await start(context)
      const one = { email: 'x' }
      const cases = [
        ['/email', { email_address: 'x' }, ['email_address']],
        ['/email', { user: one, note: { text: '' } }, ['user.email']],
        ['/email', 'user[email]=x&other=%FF', ['user.email']],
        ['/email', { ...one, friend: one }, ['email']],
        ['/email', { ...one, member: one, friend: one }, ['member.email']],
        ['/email?email=x', undefined, ['email']],
        ['/email', { user: one, friend: one }, 500],
        ['/email', { users: [one] }, 500],
        ['/email', [one], 500],
        ['/email', { handle: 'x' }, 500],
      ]
      for (const [path, body, expected] of cases)
        expect([body, await faultsOf(path, body)]).toEqual([body, expected])
      expect(app.logs.filter(({ err }) => err?.code === 'E_UNIQUE_CONSTRAINT')).toHaveLength(4)
    })

    test('a browser is sent back to its form, or without sessions gets the error page', async () => {
      const { app } = await start(context, sessions)
      await submit(app).expect(303).expect('Location', '/form')
      await app.client.get('/form').expect('ada is already taken')
      await submit((await start(context)).app).expect(422, /is already taken/)
    })

    test('middleware still catches the error itself', async () => {
      const { app } = await start(context, sessions)
      app.container
        .get(HttpServer)
        .use(
          (ctx, next) =>
            next().catch(
              (error) => (ctx.body = { caught: error instanceof UniqueConstraintError }),
            ),
          { stage: 'early' },
        )
      await submit(app).expect(200, { caught: true })
    })

    test("an application's own handler gets what the ORM's passes on", async () => {
      const handle = (error, ctx, next) => {
        if (ctx.query.answer) ctx.body = error.code
        else if (ctx.query.fail) throw new HttpError(418)
        else return next(error instanceof UniqueConstraintError ? new HttpError(409) : error)
      }
      const rebind = (container) => container.bind(ErrorHandler).toConstantValue({ handle })
      const { app, faultsOf } = await start(context, {}, { rebind })
      expect(await faultsOf('/email', { email: 'x' })).toEqual(['email'])
      expect([await faultsOf('/email'), await faultsOf('/email?fail=1')]).toEqual([409, 418])
      await app.client.post('/email?answer=1').expect(200, 'E_UNIQUE_CONSTRAINT')
    })
  },
  { only: ['sqlite'] },
)
