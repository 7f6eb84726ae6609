// These fail when a library changes a private member that one of the *-internals.ts files uses.
import mysql from 'mysql2'
import pg from 'pg'
import { Sequelize } from 'sequelize'
import * as mysqlInternals from '../../../../plugins/orm/connection/drivers/mysql/mysql2-internals.js'
import * as pgInternals from '../../../../plugins/orm/connection/drivers/postgres/pg-internals.js'
import * as internals from '../../../../plugins/orm/connection/sequelize/sequelize-internals.js'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'

const methods = (names) => Object.fromEntries(names.map((name) => [name, expect.any(Function)]))

test("Sequelize's pool, casts and transactions", async () => {
  const sequelize = new Sequelize({ dialect: 'mysql', replication: { write: {}, read: [{}] } })
  afterThisTest(() => sequelize.close())
  const pool = internals.poolOf(sequelize)
  expect(pool).toMatchObject({ ...methods(['acquire', 'release', 'destroy']), read: {} })
  expect(sequelize.connectionManager).toMatchObject(methods(['connect', 'disconnect']))
  expect(sequelize.connectionManager.constructor._typecast).toBeInstanceOf(Function)
  expect(Sequelize._clsRun(() => 7)).toBe(7)

  const transaction = internals.newTransaction(sequelize, {})
  expect(internals.parentOf(internals.newTransaction(sequelize, { transaction }))).toBe(transaction)
  await internals.deferConstraints(transaction)
  internals.wrapStatements(sequelize, async (statement) => statement.transaction)
  expect(await sequelize.query('SELECT 1', { transaction })).toBe(transaction)
  internals.markFinished(transaction, 'commit')
  await expect(sequelize.query('SELECT 1', { transaction })).rejects.toThrow('commit has been')
})

test("Sequelize's SQLite connections", async () => {
  const sequelize = new Sequelize({ dialect: 'sqlite', storage: import.meta.dirname })
  await expect(internals.openSqliteClient(sequelize, 'a')).rejects.toThrow('SQLITE_CANTOPEN')
  expect(sequelize.connectionManager.connections).toEqual({})
})

async function checkPg(url) {
  const client = new pg.Client(url)
  await client.connect()
  afterThisTest(() => client.end())
  const { rows } = await client.query('SELECT pg_backend_pid() AS pid')
  expect(pgInternals.processIdOf(client)).toBe(rows[0].pid)
  expect(pgInternals.socketOf(client).remotePort).toBe(client.port)
  expect(client).toHaveProperty('enableChannelBinding', false)
  await client.query({ name: 'kept', text: 'SELECT 1' })
  pgInternals.closeStatement(client, 'kept')
  expect((await client.query('SELECT name FROM pg_prepared_statements')).rows).toEqual([])
}

async function checkMysql2(url) {
  const client = mysql.createConnection(url)
  afterThisTest(() => client.destroy())
  const options = { sql: 'SELECT ?, ?', rowsAsArray: true }
  const execute = () =>
    new Promise((resolve) => {
      const command = client.execute(options, [1, 2], () => resolve(command))
    })
  const first = await execute()
  expect(mysqlInternals.parametersOf(first)).toHaveLength(2)
  expect(mysqlInternals.socketOf(client)).toHaveProperty('_host')
  mysqlInternals.unprepare(client, options)
  expect((await execute()).statement.id).not.toBe(first.statement.id)
}

eachDatabase(
  (context) => {
    const check = context.name === 'postgres' ? checkPg : checkMysql2
    test("the driver's socket and statements", () => check(context.url))
  },
  { only: ['postgres', 'mysql'], models: false },
)
