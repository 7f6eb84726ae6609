import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Database } from '../../plugins/orm/connection/database.js'
import { QueryExecuted } from '../../plugins/orm/connection/query-executed.js'
import { afterThisTest } from './clean-up.js'

const VARIABLES = {
  postgres: 'TEST_POSTGRES_URL',
  mysql: 'TEST_MYSQL_URL',
  mysql8: 'TEST_MYSQL8_URL',
}
/** The servers that speak each dialect. `mysql` is MariaDB. */
const SERVERS = { sqlite: ['sqlite'], postgres: ['postgres'], mysql: ['mysql', 'mysql8'] }

/** Makes an empty database. Gives its URL, and a function that removes it. */
export async function createDatabase(name) {
  if (name === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'myelin-db-'))
    return {
      url: `sqlite:${join(folder, 'test.sqlite')}`,
      drop: async () => rmSync(folder, { recursive: true }),
    }
  }
  const server = process.env[VARIABLES[name]]
  const onServer = async (sql) => {
    const db = await Database.connect({ url: server })
    await db.raw(sql).finally(() => db.close())
  }
  const database = `myelin_test_${randomBytes(6).toString('hex')}`
  await onServer(
    `CREATE DATABASE ${database}${name === 'postgres' ? '' : ' CHARACTER SET utf8mb4'}`,
  )
  return {
    url: Object.assign(new URL(server), { pathname: database }).href,
    drop: () => onServer(`DROP DATABASE ${database}${name === 'postgres' ? ' WITH (FORCE)' : ''}`),
  }
}

async function dropTables(db, name) {
  if (name === 'postgres') {
    await db.raw('DROP SCHEMA public CASCADE')
    return db.raw('CREATE SCHEMA public')
  }
  const [checks, list] =
    name === 'mysql'
      ? ['SET foreign_key_checks', 'SHOW TABLES']
      : [
          'PRAGMA foreign_keys',
          "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'",
        ]
  await db.session(async () => {
    await db.raw(`${checks} = 0`)
    for (const row of await db.raw(list))
      await db.raw(`DROP TABLE ${db.dialect.quote(Object.values(row)[0])}`)
    await db.raw(`${checks} = 1`)
  })
}

async function bindModels(db) {
  const { Model } = await import('myelin/orm')
  Model.useDatabase(db)
}

function contextFor(name, server) {
  const context = {
    /** The dialect. */
    name,
    /** As the dialect, but `mysql` is MariaDB alone, and MySQL 8.4 is `mysql8`. */
    server,
    url: undefined,
    db: undefined,
    /** Drops all tables, and creates those of `models`. */
    async reset(models = []) {
      await dropTables(context.db, name)
      if (models.length) await context.db.createTables(models)
    },
    /** The SQL that ran during `work`, BEGIN and COMMIT included. */
    async queries(work, db = context.db) {
      const statements = []
      const listener = ({ sql }) => statements.push(sql)
      db.events.on(QueryExecuted, listener)
      try {
        await work()
      } finally {
        db.events.off(QueryExecuted, listener)
      }
      return statements
    },
    /** Another Database on the same URL, for the current test. */
    async connect(options = {}) {
      const db = await Database.connect({ url: context.url, ...options })
      afterThisTest(() => db.close())
      return db
    },
  }
  return context
}

/**
 * Declares the same tests for each database, with an empty one of their own that the models are bound to. A server
 * whose variable is not set shows as skipped.
 */
export function eachDatabase(
  declare,
  { only = ['sqlite', 'postgres', 'mysql'], models = true } = {},
) {
  const contexts = only.flatMap((dialect) =>
    SERVERS[dialect].map((server) => contextFor(dialect, server)),
  )
  for (const context of contexts) {
    const name = context.server
    if (name !== 'sqlite' && !process.env[VARIABLES[name]]) {
      describe.skip(`${name} (${VARIABLES[name]} is not set)`, () => void declare(context))
      continue
    }
    describe(name, () => {
      let created
      beforeAll(async () => {
        created = await createDatabase(name)
        context.url = created.url
        context.db = await Database.connect({ url: context.url })
        if (models) await bindModels(context.db)
      })
      if (models) beforeEach(() => bindModels(context.db))
      declare(context)
      afterAll(async () => {
        await context.db?.close()
        await created?.drop()
      })
    })
  }
}
