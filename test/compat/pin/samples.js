// Has a release write each stored format. A sample holds what went in, and what the stores and the client then held.
import { createHash } from 'node:crypto'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { KINDS } from '../../support/servers/kinds.js'
import { Server } from '../../support/servers/server.js'
import { dumpDatabase } from './database-dump.js'
import { filesIn } from './files-in.js'
import { dumpMemcached } from './memcached-dump.js'
import { dumpRedis, withRedis } from './redis-dump.js'

const SITE = fileURLToPath(new URL('../site', import.meta.url))
const VALUE = { text: 'Zoë’s "tea" 🍵', list: [1, -2.5, true, null], nested: { empty: '' } }

const cookieOf = (response) =>
  response.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ')

async function withServer(name, work) {
  const server = await Server.create(KINDS[name])
  return work(server.url).finally(() => server.remove())
}

/** Runs the site with its stores in cookies and files. */
function local(release, work, variables = {}) {
  return release.serving(release.install(SITE), variables, work)
}

async function inFiles(release, work) {
  const root = release.install(SITE)
  return { ...(await release.serving(root, {}, work)), files: filesIn(root, 'cache') }
}

function inRedis(release, work) {
  return withServer('redis', async (url) => {
    const variables = { REDIS_URL: url, CACHE_STORAGE: 'redis', RATE_LIMIT_STORAGE: 'redis' }
    const sample = await local(release, work, { ...variables, EVENTS_QUEUE_WORKER: 'false' })
    return { ...sample, redis: await dumpRedis(url) }
  })
}

async function session(client) {
  const sent = { value: VALUE, notice: 'Saved ✓' }
  const response = await client.post('/session').send(sent).expect(200)
  return { sent, csrfToken: response.body.csrfToken, cookie: cookieOf(response) }
}

const failedForm = (body) => async (client) => {
  const post = client.post('/form').type('form').accept('html')
  const response = await post
    .set('Referer', post.url)
    .send({ 'address[city]': 'Zürich', body })
    .expect(303)
  return { body, cookie: cookieOf(response) }
}

/** Text that is too large for a cookie even when it is compressed. */
function longText() {
  return Array.from({ length: 100 }, (_, index) =>
    createHash('sha256').update(`${index}`).digest('hex'),
  ).join(' ')
}

async function logins(client) {
  const logins = []
  for (const id of [7, 'user-ü']) {
    logins.push({ id, cookie: cookieOf(await client.post('/login').send({ id }).expect(200)) })
  }
  return { logins }
}

async function passwords(client) {
  const hashes = []
  // Normalising changes the second, and the third is too long to be normalised.
  for (const password of ['correct horse', ' Zoe\u0308 ﬁ 🔑 ', 'ﬁ'.repeat(1025)]) {
    hashes.push({ password, ...(await client.post('/hash').send({ password }).expect(200)).body })
  }
  return { hashes }
}

const token = async (client) => (await client.post('/token').expect(200)).body

const singleton = (store) => async (client) => {
  const response = await client.post(`/singletons/${store}`).send(VALUE).expect(200)
  return { items: [VALUE], cookie: store === 'session' ? cookieOf(response) : undefined }
}

function memcachedSingleton(release) {
  return withServer('memcached', async (url) => ({
    ...(await local(release, singleton('memcached'), { PATTERNS_MEMCACHED_URL: url })),
    memcached: await dumpMemcached(url, ['singleton:Scores']),
  }))
}

async function views(client) {
  const pages = {}
  for (const page of ['shared', 'personal']) {
    pages[page] = (await client.get(`/views/${page}`).query({ title: 'Zoë & 🍵' }).expect(200)).text
  }
  return { pages }
}

async function counters(client) {
  const hits = { by_address: 2, by_route: 3, by_function: 4 }
  for (const [limiter, count] of Object.entries(hits)) {
    for (let hit = 0; hit < count; hit++) await client.get(`/limited/${limiter}`).expect(200)
  }
  return { hits }
}

/** One job has failed for good, one waits for its second try, and one for its first. */
function queuedEvents(release) {
  const orders = {
    failed: { EVENTS_QUEUE_ATTEMPTS: '1' },
    delayed: { EVENTS_QUEUE_BACKOFF: '30' },
    wait: { EVENTS_QUEUE_WORKER: 'false' },
  }
  return withServer('redis', async (url) => {
    for (const [state, variables] of Object.entries(orders)) {
      const place = async (client) => {
        await client.post('/orders').send({ id: state }).expect(200)
        while (!(await withRedis(url, (redis) => redis.exists(`queue:{events}:${state}`))))
          await sleep(20)
      }
      await local(release, place, { REDIS_URL: url, ...variables })
    }
    return { redis: await dumpRedis(url) }
  })
}

/** Gives the database that `work(variables)` leaves. */
async function database(server, root, work) {
  const fill = async (url) => {
    work({ DATABASE_URL: url })
    return { statements: await dumpDatabase(url) }
  }
  return server === 'sqlite'
    ? fill(`sqlite:${join(root, 'data.sqlite')}`)
    : withServer(server, fill)
}

/** One migration in the first batch. In the second, one that is applied and one that is unfinished. */
function migrations(release, server) {
  const [first, second] = [release.install(SITE), release.install(SITE)]
  for (const name of ['2_title', '3_half_way']) rmSync(join(first, `src/migrations/${name}.js`))
  return database(server, first, (variables) => {
    release.run(first, ['db:migrate'], variables)
    release.run(second, ['db:migrate'], variables, 1)
  })
}

/** Gives a function for each sample, by its name. `starter` is the folder of the release's starter. */
export function sampleWriters(release, starter) {
  const built = release.install(starter)
  release.run(built, ['build'], {})
  const seed = (variables) => {
    release.run(built, ['db:migrate', '--seed'], {
      SESSION_SECRET: longText().slice(0, 64),
      ...variables,
    })
  }
  const onDatabases = ['sqlite', 'postgres', 'mysql', 'mysql8'].flatMap((server) => [
    [`migrations-${server}`, () => migrations(release, server)],
    [`starter-${server}`, () => database(server, built, seed)],
  ])
  return {
    'session-cookie': () => local(release, session),
    'session-redis': () => inRedis(release, session),
    'failed-form-cookie': () => local(release, failedForm('Words worth keeping')),
    'failed-form-redis': () => inRedis(release, failedForm(longText())),
    'logins-cookie': () => local(release, logins),
    'logins-redis': () => inRedis(release, logins),
    passwords: () => local(release, passwords),
    token: () => local(release, token),
    'singleton-session': () => local(release, singleton('session')),
    'singleton-redis': () => inRedis(release, singleton('redis')),
    'singleton-memcached': () => memcachedSingleton(release),
    'views-file': () => inFiles(release, views),
    'views-redis': () => inRedis(release, views),
    'counters-file': () => inFiles(release, counters),
    'counters-redis': () => inRedis(release, counters),
    'queued-events': () => queuedEvents(release),
    ...Object.fromEntries(onDatabases),
  }
}
