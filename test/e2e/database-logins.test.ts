import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Database } from 'myelin/orm'
import { afterThisTest } from '../support/clean-up.js'
import { ownServer, testWith } from '../support/servers/index.js'

async function connect(url, options) {
  const db = await Database.connect({ url, ...options })
  afterThisTest(() => db.close())
  return db
}

const as = (server, login, query = '') => server.url.replace(/\/\/\w+@/, `//${login}@`) + query
const first = async (db, sql) => Object.values((await (await db).raw(sql))[0]).at(-1)
const PG_TLS = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'
const MYSQL_CIPHER = "SHOW SESSION STATUS LIKE 'Ssl_cipher'"

testWith('postgres', 'openssl')("PostgreSQL with TLS honours a URL's parameters", async () => {
  const server = await ownServer('postgres', { tls: true })
  const admin = await connect(server.url)
  for (const user of ['scram', 'plain', 'trusted'])
    await admin.raw(`CREATE USER ${user} PASSWORD 'secret'`)
  const rules = [
    'scram 127.0.0.1/32 scram-sha-256',
    'plain 127.0.0.1/32 password',
    'all 127.0.0.1/32 trust',
  ]
  writeFileSync(
    join(server.folder, 'data/pg_hba.conf'),
    rules.map((rule) => `host all ${rule}\n`).join(''),
  )
  await server.restart()

  expect(await first(connect(`${server.url}?sslmode=prefer`), PG_TLS)).toBe(true)
  await expect(connect(`${server.url}?sslmode=require`)).rejects.toThrow(
    /self.signed.*sslmode=no-verify/,
  )

  const named = connect(
    `${server.url}?application_name=my%20shop&options=-c%20lock_timeout%3D1234&connect_timeout=5`,
  )
  expect(await first(named, 'SHOW application_name')).toBe('my shop')
  expect(await first(named, 'SHOW lock_timeout')).toBe('1234ms')

  const bound = (user, mode) =>
    connect(as(server, `${user}:secret`, `?sslmode=no-verify&channel_binding=${mode}`))
  expect(await first(bound('scram', 'require'), 'SELECT current_user')).toBe('scram')
  for (const user of ['plain', 'trusted']) {
    await expect(bound(user, 'require')).rejects.toThrow('without channel binding')
    expect(await first(bound(user, 'prefer'), 'SELECT current_user')).toBe(user)
  }
})

testWith('postgres')(
  'PostgreSQL without TLS takes sslmode=prefer, and is reached through its socket',
  async () => {
    const server = await ownServer('postgres')
    expect(await first(connect(`${server.url}?sslmode=prefer`), PG_TLS)).toBe(false)
    await expect(connect(`${server.url}?sslmode=prefer`, { ssl: true })).rejects.toThrow(
      'does not support SSL',
    )
    const local = connect(
      `postgres://postgres@/test?host=${server.folder}&port=${server.port}&sslmode=prefer`,
    )
    expect(await first(local, 'SELECT inet_client_addr()')).toBe(null)
  },
)

testWith('mysql')(
  'MariaDB without TLS takes ssl-mode=PREFERRED, and is reached through its socket',
  async () => {
    const server = await ownServer('mysql')
    expect(await first(connect(`${server.url}?ssl-mode=PREFERRED`), MYSQL_CIPHER)).toBe('')
    await expect(connect(`${server.url}?ssl-mode=REQUIRED`)).rejects.toThrow(
      'does not support secure',
    )
    const local = connect(`mysql://root@/test?host=${join(server.folder, 'socket')}`)
    expect(await first(local, 'SELECT DATABASE()')).toBe('test')
  },
)

testWith('mysql8')(
  'MySQL 8 lets in a user with a password, or the error names a setting that does',
  async () => {
    const server = await ownServer('mysql8')
    const admin = await connect(server.url)
    await admin.raw("CREATE USER app IDENTIFIED BY 'secret'")
    await admin.raw('GRANT ALL ON test.* TO app')
    const cipher = async (query, options) => {
      // The server remembers a login, and then needs no key for the next.
      await admin.raw('FLUSH PRIVILEGES')
      return first(connect(as(server, 'app:secret', query), options), MYSQL_CIPHER)
    }

    expect(await cipher('')).toBe('')
    // As for a host that is not this machine.
    const remote = { allow_public_key_retrieval: false }
    await expect(cipher('', remote)).rejects.toThrow(
      'Set database.ssl, or database.allow_public_key_retrieval: true',
    )
    expect(await cipher('', { allow_public_key_retrieval: true })).toBe('')
    expect(await cipher('?ssl-mode=PREFERRED', remote)).not.toBe('')
    await expect(cipher('?ssl-mode=REQUIRED', remote)).rejects.toThrow('sslmode=no-verify')
    expect(await cipher('?sslmode=no-verify', remote)).not.toBe('')

    await admin.raw('SET GLOBAL require_secure_transport = ON')
    await expect(cipher('')).rejects.toThrow('set database.ssl: true')
  },
)
