import { setTimeout as sleep } from 'node:timers/promises'
import mysql from 'mysql2/promise'
import pg from 'pg'
import { afterThisTest, keptForThisFile } from '../support/clean-up.js'
import { eventually } from '../support/process.js'
import { ownPgbouncer, ownServer } from '../support/servers/index.js'
import { ownRedis } from '../support/servers/redis.js'
import { Visitor, deployStarter } from '../support/starter.js'

/** A request that takes longer has hung. It is less than the starter's limits on a statement and on the pool. */
const HANG = 25_000
const PAUSE = 20
const WRITERS = ['form', 'form', 'api', 'api']
const SUCCESS = { form: 302, api: 201, page: 200, list: 200 }
const LOGIN = { email: 'writer@example.com', password: 'a long passphrase' }

const tagsOf = (title) => ['common', `by-${title.split('-')[0]}`, `only-${title}`]

/** Sends one request after another to one instance, and records how each ended. */
class Client {
  records = []

  constructor(name, kind, instance, send) {
    Object.assign(this, { name, kind, instance, send, isWriter: WRITERS.includes(kind) })
  }

  async run(signal) {
    while (!signal.aborted) {
      const record = { title: `${this.name}-${this.records.length}` }
      this.records.push(record)
      try {
        const { status, headers } = await this.send(record.title, AbortSignal.timeout(HANG))
        // A form is also redirected when its visitor is not logged in.
        const isDone =
          status === SUCCESS[this.kind] &&
          (status !== 302 || /\/posts\/\d+$/.test(headers.get('location')))
        record.outcome = isDone ? 'ok' : status
      } catch (error) {
        record.outcome = error.name === 'TimeoutError' ? 'hung' : 'no answer'
      }
      await sleep(PAUSE)
    }
  }
}

/** Two instances of the starter on servers of their own. It lasts for a file, and its load for a test. */
export class Site {
  instances = []
  clients = []
  #start
  #writer = new Visitor()
  #credentials
  #endings = []
  #names = 0
  #load
  #loops
  #kind

  /** `kind` is 'postgres', 'pgbouncer' for the same behind a pooler, or 'mysql8'. */
  constructor(kind = 'postgres') {
    this.#kind = kind
  }

  /** Replaces the instances that have ended, or all for other `variables`. Returns once every client is being served. */
  async putUnderLoad(variables = undefined) {
    if (!this.#start) await this.#keep(() => this.#deploy())
    if (variables) for (const { child } of this.instances) child.kill('SIGKILL')
    const alive = this.instances.filter(({ child }) => !child.killed)
    await this.#keep(async () => {
      const added = Array.from({ length: 2 - alive.length }, () => this.#start(variables))
      this.instances = [...alive, ...(await Promise.all(added))]
    })
    this.#credentials ??= await this.#signUp()
    for (const instance of this.instances) await this.#forgetLog(instance)

    const load = (this.#load = new AbortController())
    afterThisTest(() => load.abort())
    this.clients = this.instances.flatMap((instance) => this.#clientsOf(instance))
    this.#loops = this.clients.map((client) => client.run(load.signal))
    await this.allGet('ok')
  }

  async close() {
    for (const end of this.#endings.toReversed()) await end()
  }

  async #keep(setUp) {
    this.#endings.push(await keptForThisFile(setUp))
  }

  async #deploy() {
    // Sessions outlast a restart only if Redis keeps its data.
    this.redis = await ownRedis({ args: ['--appendonly', 'yes'] })
    const isPooled = this.#kind === 'pgbouncer'
    this.database = await ownServer(isPooled ? 'postgres' : this.#kind)
    /** The server that the instances connect to. */
    this.front = isPooled ? await ownPgbouncer(this.database.url) : this.database
    this.#start = await deployStarter({
      DATABASE_URL: this.front.url,
      REDIS_URL: this.redis.url,
      // A busy machine must not pass for an outage.
      REDIS_TIMEOUT: '10',
      API_LIMIT_REQUESTS: '1000000',
      LOGGING_FORMAT: 'json',
      LOGGING_ACCESS: 'true',
    })
  }

  async #signUp() {
    const [{ url }] = this.instances
    await this.#writer.submit(`${url}/signup`, `${url}/signup`, { name: 'Writer', ...LOGIN })
    const [, csrf] = /name="_csrf" value="([^"]+)"/.exec(
      (await this.#writer.fetch(`${url}/posts/new`)).text,
    )
    const answer = await fetch(`${url}/api/token`, {
      method: 'POST',
      body: new URLSearchParams(LOGIN),
    })
    return { csrf, token: (await answer.json()).token }
  }

  /** The line of one more request shows that the earlier ones have arrived. */
  async #forgetLog(instance) {
    const path = `/mark-${this.#names++}`
    await (await fetch(instance.url + path)).text()
    await instance.printed(new RegExp(`"${path}".*\\n`))
    instance.stdout = ''
  }

  #clientsOf(instance) {
    const { url } = instance
    const { csrf, token } = this.#credentials
    const [writer, stranger] = [this.#writer, new Visitor()]
    const headers = {
      accept: 'application/json',
      'content-type': 'application/json',
      authorization: `Bearer ${token}`,
    }
    const post = (title) => ({
      title,
      body: `The text of ${title}.`,
      tags: tagsOf(title).join(', '),
    })
    const senders = {
      form(title, signal) {
        const body = new URLSearchParams({ _csrf: csrf, ...post(title) })
        return writer.fetch(`${url}/posts`, { method: 'POST', body, signal })
      },
      api(title, signal) {
        const body = JSON.stringify(post(title))
        return stranger.fetch(`${url}/api/posts`, { method: 'POST', headers, body, signal })
      },
      page: (_, signal) => writer.fetch(url, { signal }),
      list: (_, signal) => stranger.fetch(`${url}/api/posts`, { signal }),
    }
    const kinds = [...WRITERS, 'page', 'list']
    return kinds.map((kind) => new Client(`${kind}${this.#names++}`, kind, instance, senders[kind]))
  }

  /** Waits until each of these clients has had this outcome a few more times. */
  async allGet(outcome, clients = this.clients, times = 3) {
    const counts = () =>
      clients.map(({ records }) => records.filter((record) => record.outcome === outcome).length)
    const before = counts()
    await eventually(
      () => counts().every((count, at) => count >= before[at] + times),
      () =>
        `${outcome}, and saw ${clients.map(({ name, records }) => `${name}: ${records.at(-2)?.outcome}`)}`,
    )
  }

  /** A connection of the test's own, which owes nothing to Myelin. */
  async connect() {
    const client = new pg.Client(this.database.url).on('error', () => {})
    await client.connect()
    afterThisTest(() => client.connection.stream.destroy())
    return client
  }

  /** Stops every writer between the row of its post and the links to its tags. Gives the records of those writes. */
  async holdWrites() {
    const lock = await this.connect()
    await lock.query('BEGIN; LOCK TABLE post_tag IN SHARE MODE')
    const writers = this.clients.filter((client) => client.isWriter)
    const halfWay = `SELECT pid FROM pg_locks WHERE relation = 'post_tag'::regclass AND NOT granted
      INTERSECT SELECT pid FROM pg_locks WHERE relation = 'posts'::regclass AND mode = 'RowExclusiveLock'`
    await eventually(async () => (await lock.query(halfWay)).rowCount === writers.length)
    return {
      writes: (clients = writers) =>
        clients.filter((client) => client.isWriter).map(({ records }) => records.at(-1)),
      /** Of the server's process that holds the lock. */
      pid: lock.processID,
      release: () => lock.query('ROLLBACK'),
    }
  }

  /** Ends the load, and checks what must hold after any fault. Gives the titles that are stored. */
  async audit() {
    this.#load.abort()
    await Promise.all(this.#loops)
    const rows = await this.#writtenPosts()
    const stored = new Set(rows.map(({ title }) => title))
    const isWhole = ({ title, body, tags }) =>
      body === `The text of ${title}.` &&
      String(tags.toSorted()) === String(tagsOf(title).toSorted())
    const writes = this.clients
      .filter((client) => client.isWriter)
      .flatMap(({ records }) => records)
    expect({
      lost: writes.filter(({ title, outcome }) => outcome === 'ok' && !stored.has(title)),
      halfDone: rows.filter((row) => !isWhole(row)),
      repeated: rows.length - stored.size,
      hung: this.clients
        .flatMap(({ records }) => records)
        .filter(({ outcome }) => outcome === 'hung'),
    }).toEqual({ lost: [], halfDone: [], repeated: 0, hung: [] })
    return stored
  }

  async #writtenPosts() {
    const links = await this.#read(`SELECT posts.id, title, body, tags.name AS tag FROM posts
      LEFT JOIN post_tag ON post_id = posts.id LEFT JOIN tags ON tags.id = tag_id`)
    const posts = new Map()
    for (const { id, title, body, tag } of links.filter(({ title }) =>
      /^(form|api)\d/.test(title),
    )) {
      if (!posts.has(id)) posts.set(id, { title, body, tags: [] })
      if (tag !== null) posts.get(id).tags.push(tag)
    }
    return [...posts.values()]
  }

  async #read(sql) {
    if (this.#kind !== 'mysql8') return (await (await this.connect()).query(sql)).rows
    const client = await mysql.createConnection(this.database.url)
    return (await client.query(sql).finally(() => client.end()))[0]
  }
}

/** The distinct ways in which the requests of these clients ended. */
export function outcomesOf(clients) {
  return new Set(clients.flatMap(({ records }) => records.map(({ outcome }) => outcome)))
}

export function logOf({ stdout }) {
  return (stdout.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line))
}
