import { Clock } from 'myelin'
import { HealthCheck } from 'myelin/health'
import {
  BelongsTo,
  BelongsToMany,
  Column,
  Database,
  HasMany,
  Model,
  type Related,
  Table,
} from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { createDatabase, eachDatabase } from '../../../support/databases.js'
import { testApp } from '../../../support/project.js'

@Table('users')
class User extends Model {
  @Column() name: string
  @HasMany(() => Visit, { dependent: 'destroy' }) declare visits: Visit[]
  @BelongsToMany(() => Goal, { pivot: () => UserGoal, dependent: 'deleteAll' })
  declare goals: Goal[]

  protected afterDelete() {
    if (this.name === 'stubborn') throw new Error('stays')
  }
}

@Table('visits', { database: 'analytics', timestamps: true })
class Visit extends Model {
  @Column() page: string
  @Column({ type: 'int', nullable: true }) userId: number | null
  @BelongsTo(() => User) declare user: Related<User>
  declare createdAt: Date
}

@Table('goals', { database: 'analytics' })
class Goal extends Model {
  @Column() name: string
}

@Table('user_goals', { database: 'analytics', primaryKey: ['userId', 'goalId'] })
class UserGoal extends Model {
  @Column() userId: number
  @Column() goalId: number
}

const MODELS = [User, Visit, Goal, UserGoal]
const MEMORY = { url: 'sqlite::memory:' }
const pages = async () => (await Visit.orderBy('id').get()).map(({ page }) => page)

eachDatabase((context) => {
  let db: Database, main
  // The named database is on the server under test, and the main one on SQLite.
  beforeEach(async () => {
    await context.reset()
    main = await createDatabase('sqlite')
    db = await Database.connect({ url: main.url, connections: { analytics: { url: context.url } } })
    Model.useDatabase(db)
    await db.createTables(MODELS)
  })
  afterEach(() => db.close().then(main.drop))

  test('a wait that is too long names the keys of that database', async () => {
    const analytics = { url: context.url, pool_size: 1, acquire_timeout: 0.2 }
    const small = await Database.connect({ ...MEMORY, connections: { analytics } })
    afterThisTest(() => small.close())
    const named = small.named('analytics')
    let release
    const released = new Promise((resolve) => (release = resolve))
    const holder = named.transaction(() => named.raw('DELETE FROM visits').then(() => released))
    await expect(
      named.transaction(() => named.raw('DELETE FROM goals')).finally(release),
    ).rejects.toThrow('(database.connections.analytics.acquire_timeout)')
    await holder
  })

  test('each table and row is in the database of its model, and no foreign key crosses', async () => {
    await User.create({ name: 'Ada' })
    await Visit.create({ page: '/', userId: 99 })
    expect(await context.db.raw('SELECT page FROM visits')).toEqual([{ page: '/' }])
    await expect(db.raw('SELECT * FROM visits')).rejects.toThrow('no such table')
    await expect(context.db.raw('SELECT * FROM users')).rejects.toThrow('E_QUERY')
  })

  test('relations load, link and destroy across databases', async () => {
    const [ada, bob] = await User.createMany([{ name: 'Ada' }, { name: 'Bob' }])
    await ada.relation('visits').create({ page: '/a' })
    await Visit.create({ page: '/b', user: bob })
    await ada.relation('goals').attach(await Goal.create({ name: 'buy' }))
    expect(await User.with('visits.user', 'goals').orderBy('id').get()).toMatchObject([
      { visits: [{ page: '/a', user: { name: 'Ada' } }], goals: [{ name: 'buy' }] },
      { visits: [{ page: '/b', user: { name: 'Bob' } }], goals: [] },
    ])
    expect((await (await Visit.findOrFail(2)).load('user')).user.name).toBe('Bob')
    await ada.destroy()
    expect([await pages(), await UserGoal.count(), await User.count()]).toEqual([['/b'], 0, 1])
  })

  test('a destroy that fails leaves both databases as they were', async () => {
    const user = await User.create({ name: 'stubborn' })
    await Visit.create({ page: '/', user })
    await expect(user.destroy()).rejects.toThrow('stays')
    expect([await pages(), await User.count()]).toEqual([['/'], 1])
  })

  test("a model's transaction is on its own database alone", async () => {
    const failing = Visit.transaction(async () => {
      expect([Visit, User, Model].map((type) => type.inTransaction())).toEqual([true, false, false])
      await Visit.create({ page: '/undone' })
      await User.create({ name: 'kept' })
      await Visit.afterCommit(() => User.create({ name: 'never' }))
      throw new Error('stop')
    })
    await expect(failing).rejects.toThrow('stop')
    await db.scope(async () => {
      await Visit.beginTransaction()
      await Visit.create({ page: '/manual' })
      await Visit.commit()
    })
    expect([await pages(), await User.count()]).toEqual([['/manual'], 1])
  })

  if (context.name !== 'sqlite')
    test("a scope leaves a named database's replica only once it has written there", async () => {
      const replica = await createDatabase(context.server)
      afterThisTest(replica.drop)
      const analytics = { url: context.url, replicas: [replica.url] }
      const app = await testApp(
        {},
        { config: { database: { url: main.url, connections: { analytics } } } },
      )
      await app.inScope('job', async () => {
        await User.create({ name: 'Ada' })
        // The replica has no tables.
        await expect(pages()).rejects.toThrow('E_QUERY')
        await Visit.create({ page: '/' })
        expect(await pages()).toEqual(['/'])
      })
    })

  test('requests and jobs are scopes of a named database too', async () => {
    const connections = { analytics: { url: context.url, identity_map: true } }
    const leaveOpen = async () => {
      expect(await Visit.find(1)).toBe(await Visit.find(1))
      await User.beginTransaction()
      await Visit.beginTransaction()
      await Visit.create({ page: '/undone' })
    }
    const app = await testApp(
      {},
      {
        config: { database: { url: main.url, connections } },
        routes: (router) => router.get('/', leaveOpen),
        rebind: (container) => container.rebind(Clock).toConstantValue({ now: () => 86_400_000 }),
      },
    )
    expect((await Visit.create({ page: '/' })).createdAt.getTime()).toBe(86_400_000)
    await app.client.get('/').expect(204)
    expect(app.logs.filter(({ msg }) => msg.includes('left open'))).toHaveLength(2)
    await app.inScope('job', leaveOpen)
    expect(await pages()).toEqual(['/'])
  })
})

async function inMemory() {
  const db = await Database.connect({ ...MEMORY, connections: { analytics: MEMORY } })
  afterThisTest(() => db.close())
  Model.useDatabase(db)
  return db
}

test('a name that is not set up is an error, and creates no table', async () => {
  const db = await inMemory()
  expect(db.names).toEqual(['analytics'])
  expect(() => db.named('analytic')).toThrow('Did you mean "analytics"?')
  await expect(db.named('analytics').createTables([User])).rejects.toThrow(
    'User is in the main database',
  )
  const alone = await Database.connect(MEMORY)
  afterThisTest(() => alone.close())
  await expect(alone.createTables([User, Goal])).rejects.toThrow(
    'Goal is in the database "analytics", which is not set up',
  )
  expect(await alone.raw('SELECT name FROM sqlite_master')).toEqual([])
})

test.each([
  ['join', () => User.query().join('visits', 'visits.user_id', '=', 'users.id').get()],
  ['whereHas', () => User.whereHas('visits').count()],
  ['whereHas through a pivot', () => User.whereHas('goals').delete()],
  ['withCount', () => User.query().withCount('visits').get()],
  ['subquery', () => User.whereIn('id', Visit.select('userId')).get()],
  ['whereExists', () => User.query().whereExists(Visit.query()).get()],
])('%s across databases is refused', async (_, run) => {
  await (await inMemory()).createTables(MODELS)
  await expect(run()).rejects.toThrow(
    /E_QUERY_USAGE User is in the main database, and (Visit|Goal) in the database "analytics"/,
  )
})

test('a relation that needs a foreign key or a bare pivot across databases is refused', async () => {
  @Table('clicks', { database: 'analytics' })
  class Click extends Model {
    @Column() userId: number
    @BelongsTo(() => User, { onDelete: 'cascade' }) declare user: Related<User>
  }
  @Table('teams')
  class Team extends Model {
    @BelongsToMany(() => Goal) declare goals: Goal[]
  }
  const db = await inMemory()
  await expect(db.createTables([Click])).rejects.toThrow(/Click\.user leads to User in the main/)
  await expect(db.createTables([Team])).rejects.toThrow(/Team\.goals .* pivot must be a model/)
})

describe('in an application', () => {
  const boot = (connections, files = {}, options = {}) =>
    testApp(files, { config: { database: { ...MEMORY, connections } }, ...options })

  test('it has a health check, and is closed at shutdown', async () => {
    const app = await boot({ analytics: MEMORY })
    const analytics = app.container.get(Database).named('analytics')
    const checks = app.container.getAll(HealthCheck)
    const { check } = checks.find(({ name }) => name === 'database.analytics')!
    await check(new AbortController().signal)
    await app.shutdown()
    await expect(check(new AbortController().signal)).rejects.toThrow('closed')
    await expect(analytics.raw('SELECT 1')).rejects.toThrow('closed')
  })

  test('it does not start if a named database cannot be opened', async () => {
    await expect(boot({ analytics: { name: 'config' } })).rejects.toThrow('E_DATABASE_CONNECTION')
  })

  test('variables override its keys, and its secrets are marked', async () => {
    const files = { 'config/config.yaml': 'database: { connections: { analytics: } }' }
    const env = { NODE_ENV: 'test', DATABASE_CONNECTIONS_ANALYTICS_POOL_SIZE: '3' }
    const { config } = await boot({ analytics: MEMORY }, files, { env })
    expect(config.get('database.connections.analytics.pool_size')).toBe(3)
    const secrets = config.entries().filter(({ key, secret }) => secret && /analytics/.test(key))
    expect(secrets.map(({ key }) => key.split('.').at(-1))).toEqual(['url', 'pass', 'replicas'])
  })

  test.each([
    [{ analytics: {} }, 'database.connections.analytics: needs a url'],
    [{ '../up': MEMORY }, 'database.connections.../up: a name must begin with a letter'],
    [{ analytics: { url: 'oracle://x/y' } }, 'database.connections.analytics.url: '],
    [{ a: { name: 'one.db' }, b: { url: 'sqlite:one.db' } }, /connections\.b: .* another database/],
  ])('%j stops the boot', async (connections, message) => {
    await expect(boot(connections)).rejects.toThrow(message)
  })

  test('a model of an unknown database stops the boot', async () => {
    Reflect.set(globalThis, 'Goal', Goal)
    const files = { 'src/models/goal.js': 'export const { Goal } = globalThis' }
    await expect(boot({ analytic: MEMORY }, files)).rejects.toThrow(
      'Goal is in the database "analytics", which is not set up. Did you mean "analytic"?',
    )
  })

  test('a test application refuses an address that was not set for tests', async () => {
    const yaml = (url) => `database: { connections: { analytics: { url: "${url}" } } }`
    const files = { 'config/config.yaml': yaml('sqlite:real.db') }
    const refusal = 'database.connections.analytics.url is not set for tests'
    await expect(boot({}, files)).rejects.toThrow(refusal)
    await expect(boot({ analytics: { name: 'test.db' } }, files)).rejects.toThrow(refusal)
    await boot({ analytics: MEMORY }, files)
    const withOwn = { ...files, 'config/environments/test.yaml': yaml(MEMORY.url) }
    await boot({}, withOwn)
    const withEnv = { ...withOwn, '.env': 'DATABASE_CONNECTIONS_ANALYTICS_URL=sqlite:real.db' }
    await expect(boot({}, withEnv)).rejects.toThrow(refusal)
  })
})
