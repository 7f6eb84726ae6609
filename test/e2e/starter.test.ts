import { randomUUID } from 'node:crypto'
import { afterThisTest } from '../support/clean-up.js'
import { createDatabase } from '../support/databases.js'
import { eventually, launch, myelin } from '../support/process.js'
import { STARTER, Visitor, deployStarter } from '../support/starter.js'

const account = { name: 'Writer', email: 'writer@example.com', password: 'a long passphrase' }

test('its own tests pass, whatever servers the environment names', async () => {
  const env = { DATABASE_URL: 'sqlite:/dev/null/absent', REDIS_URL: 'redis://127.0.0.1:1' }
  const { code, stderr } = await launch('npm', ['test'], { cwd: STARTER, env }).exited
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(/Tests: +\d+ passed/) })
}, 120_000)

test('its migrations and generated types are up to date', async () => {
  const { url, drop } = await createDatabase('sqlite')
  afterThisTest(drop)
  const env = { DATABASE_URL: url, NODE_ENV: 'test' }
  for (const command of ['db:migrate', 'db:diff --check', 'types --check']) {
    expect(await myelin(STARTER, command.split(' '), env)).toMatchObject({ code: 0 })
  }
})

test('logging in is rate limited', async () => {
  const { url } = await (await deployStarter({ RATE_LIMIT_LIMITERS_LOGIN_REQUESTS: '2' }))()
  const visitor = new Visitor()
  const statuses = []
  for (let n = 0; n < 3; n++)
    statuses.push((await visitor.submit(`${url}/login`, `${url}/login`, account)).status)
  expect(statuses).toEqual([303, 303, 429])
})

describe.each([
  ['postgres', process.env.TEST_POSTGRES_URL],
  ['mysql', process.env.TEST_MYSQL_URL],
  ['mysql8', process.env.TEST_MYSQL8_URL],
])('on %s and Redis', (name, server) => {
  const testWithServers = server && process.env.TEST_REDIS_URL ? test : test.skip

  testWithServers('variables alone make two instances one site', async () => {
    const { url: DATABASE_URL, drop } = await createDatabase(name)
    afterThisTest(drop)
    const REDIS_PREFIX = `${randomUUID()}:`
    const start = await deployStarter({
      DATABASE_URL,
      REDIS_URL: process.env.TEST_REDIS_URL,
      REDIS_PREFIX,
    })
    const [one, two] = await Promise.all([start(), start()])
    const visitor = new Visitor()

    await visitor.submit(`${one.url}/signup`, `${two.url}/signup`, account)
    await visitor.submit(`${two.url}/posts/new`, `${one.url}/posts`, {
      title: '日本語 🙂',
      body: 'Seen by both.',
      tags: 'é, e',
    })
    expect((await visitor.fetch(two.url)).text).toMatch(
      /Your post is published.*日本語 🙂.*Logged in as Writer/s,
    )
    expect((await visitor.fetch(`${one.url}/health/ready`)).status).toBe(200)
    await eventually(() => (one.stdout + two.stdout).includes('your account is ready'))

    const remaining = async ({ url }) =>
      Number((await fetch(`${url}/api/posts`)).headers.get('X-RateLimit-Remaining'))
    expect([await remaining(one), await remaining(two)]).toEqual([599, 598])
    const taken = new Visitor()
    await taken.submit(`${one.url}/signup`, `${one.url}/signup`, {
      ...account,
      email: 'WRITER@example.com',
    })
    expect((await taken.fetch(`${two.url}/signup`)).text).toContain('Email already has an account.')
  })
})
