import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { Database } from 'myelin/orm'
import { addressesOf } from '../../../../plugins/orm/connection/address/address.js'
import { eachDatabase } from '../../../support/databases.js'
import { REPOSITORY, installedProject, launch, myelin } from '../../../support/process.js'
import { project } from '../../../support/project.js'

test.each([
  [{ url: 'oracle://u:hunter2@localhost/a' }, 'must start with sqlite:'],
  [{ url: 'postgres://u:hun#ter2@localhost/a' }, 'Percent-encode'],
  [{ url: 'postgres://localhost/a?sslmod=require' }, 'Did you mean "sslmode"?'],
  [
    { url: 'postgres://localhost/a', ssl_ca: 'missing.pem' },
    'database.ssl_ca: must name a PEM file',
  ],
  [{ url: 'mysql://localhost' }, 'database.name: is missing'],
  [{ host: 'localhost', name: 'a' }, 'database.adapter: is missing'],
  [{ url: 'sqlite::memory:', replicas: ['sqlite::memory:'] }, 'SQLite has no replicas'],
])('%j is refused, and no password is quoted', async (options, message) => {
  const error = await Database.connect(options).catch((failure) => failure)
  expect(error.message).toContain(message)
  expect(error.message).not.toContain('ter2')
})

test('a certificate may be saved as UTF-16', () => {
  const root = project({
    'ca.pem': Buffer.from('\uFEFF-----BEGIN CERTIFICATE-----\r\n', 'utf16le'),
  })
  const [{ ssl }] = addressesOf(
    { url: 'postgres://localhost/a', ssl_ca: 'ca.pem', replicas: [] },
    root,
  )
  expect(ssl.ca).toBe('-----BEGIN CERTIFICATE-----\n')
})

test('a missing driver gives the line that installs it', async () => {
  const root = project({ 'config/config.yaml': 'database:\n  url: postgres://localhost/a' })
  const own = join(root, 'node_modules/myelin')
  mkdirSync(own, { recursive: true })
  for (const part of ['dist', 'config', 'package.json'])
    cpSync(join(REPOSITORY, part), join(own, part), { recursive: true })
  for (const name of readdirSync(join(REPOSITORY, 'node_modules')).filter(
    (other) => other !== 'pg',
  )) {
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(root, 'node_modules', name))
  }
  const { code, stderr } = await launch(
    process.execPath,
    [join(own, 'dist/plugins/cli/bin.js'), 'plugins:list'],
    {
      cwd: root,
    },
  ).exited
  expect([code, stderr]).toEqual([1, expect.stringContaining('Run: npm install pg')])
})

test('the models are imported at boot, and a command runs in a scope', async () => {
  const root = installedProject({
    'config/config.yaml': 'database:\n  url: "sqlite::memory:"',
    'src/models/thing.js': 'globalThis.imported = true',
    'src/commands/probe.js': `import { Model } from 'myelin/orm'
      export const probe = { name: 'probe', description: '', async run({ output }) {
        await Model.beginTransaction()
        output.json([globalThis.imported, Model.inTransaction()])
      } }`,
  })
  const { stdout, stderr } = await myelin(root, ['probe'])
  expect(JSON.parse(stdout)).toEqual([true, true])
  expect(stderr).toContain('left open')
})

eachDatabase((context) => {
  test('a statement past query_timeout is stopped, and the next one runs', async () => {
    const db = await context.connect({ query_timeout: 0.2, pool_size: 1 })
    const slow = {
      sqlite:
        'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n',
      postgres: 'SELECT pg_sleep(20)',
      mysql: 'SELECT n FROM (SELECT 20 AS n UNION SELECT 21) AS two WHERE sleep(n) = 0',
    }
    await expect(db.raw(slow[context.name])).rejects.toMatchObject({ name: 'DatabaseTimeoutError' })
    expect(await db.raw('SELECT 1 AS n')).toEqual([{ n: 1 }])
  })

  test('waiting for a connection ends at acquire_timeout', async () => {
    const db = await context.connect({ acquire_timeout: 0.2, pool_size: 1 })
    let release
    const holding = db.transaction(() => new Promise((resolve) => (release = resolve)))
    await expect(db.transaction(() => {})).rejects.toThrow('acquire_timeout')
    release()
    await holding
  })

  test('it connects by separate keys as it does by URL', async () => {
    const {
      protocol,
      hostname: host,
      port,
      username: user,
      password: pass,
      pathname,
    } = new URL(context.url)
    const server = {
      host,
      port: Number(port),
      user,
      pass: decodeURIComponent(pass),
      name: pathname.slice(1),
    }
    const keys = context.name === 'sqlite' ? { name: pathname } : server
    await context.db.raw('CREATE TABLE here (n int)')
    const db = await context.connect({ url: undefined, adapter: protocol.slice(0, -1), ...keys })
    expect(await db.raw('SELECT n FROM here')).toEqual([])
  })
})
