import { once } from 'node:events'
import { createServer } from 'node:net'
import { Database } from 'myelin/orm'
import { afterThisTest } from '../support/clean-up.js'
import { ownServer, testWith } from '../support/servers/index.js'

async function connect(options) {
  const db = await Database.connect(options)
  afterThisTest(() => db.close())
  return db
}

const IS_ENCRYPTED = {
  postgres: async (db) =>
    (await db.raw('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'))[0].ssl,
  mysql: async (db) => (await db.raw("SHOW SESSION STATUS LIKE 'Ssl_cipher'"))[0].Value !== '',
}

IS_ENCRYPTED.mysql8 = IS_ENCRYPTED.mysql

describe.each(['postgres', 'mysql', 'mysql8'])('%s', (name) => {
  testWith(name)('a Database outlives restarts of its server', async () => {
    const server = await ownServer(name)
    const db = await connect({ url: server.url, pool_size: 3 })
    await db.raw('CREATE TABLE notes (n INT)')
    const add = (n) => db.raw('INSERT INTO notes (n) VALUES (?)', [n])
    const notes = async () => (await db.raw('SELECT n FROM notes ORDER BY n')).map(({ n }) => n)
    const useWholePool = () => Promise.all(Array.from({ length: 6 }, () => db.transaction(notes)))

    // While it is idle.
    await add(1)
    await useWholePool()
    await server.restart()
    expect(await useWholePool()).toEqual(Array(6).fill([1]))

    // More calls than the pool has connections fail while the server is away, and none keeps its place.
    await server.stop()
    const outcomes = await Promise.allSettled([...Array(4).fill(9).map(add), useWholePool()])
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual(
      Array(5).fill('E_DATABASE_CONNECTION'),
    )
    await server.start()
    await add(2)

    // The rest of an interrupted transaction must not run on a new connection, where it would commit alone.
    const interrupted = db.transaction(async () => {
      await add(3)
      await server.restart()
      await add(4).catch(() => {})
      await add(5)
    })
    await expect(interrupted).rejects.toMatchObject({ code: expect.stringMatching(/^E_/) })
    expect(await useWholePool()).toEqual(Array(6).fill([1, 2]))
  })

  testWith(name, 'openssl')('TLS checks the certificate unless it is told not to', async () => {
    const { url, certificate } = await ownServer(name, { tls: true })
    const isEncrypted = async (options) => IS_ENCRYPTED[name](await connect({ url, ...options }))

    expect(await isEncrypted({})).toBe(false)
    expect(await isEncrypted({ ssl: true, ssl_ca: certificate })).toBe(true)
    expect(await isEncrypted({ ssl: true, ssl_verify: false })).toBe(true)
    await expect(isEncrypted({ ssl: true })).rejects.toThrow(/self.signed/)
  })

  testWith(name, 'openssl')(
    'TLS refuses a certificate that does not name the IP address',
    async () => {
      const { url, certificate } = await ownServer(name, { tls: 'DNS:localhost' })
      await expect(connect({ url, ssl_ca: certificate })).rejects.toThrow(
        /IP: 127.0.0.1 is not in the cert's list/,
      )
    },
  )
})

// MySQL 8 always has TLS.
describe.each(['postgres', 'mysql'])('%s', (name) => {
  testWith(name)('TLS never falls back to plain text', async () => {
    const { url } = await ownServer(name)
    await expect(connect({ url, ssl: true, ssl_verify: false })).rejects.toThrow(
      /does not support (SSL|secure)/,
    )
  })
})

test('PostgreSQL going down in the very packet that accepts a client does not end the process', async () => {
  const message = (type, body) => `${type}\0\0\0${String.fromCharCode(body.length + 4)}${body}`
  const reply =
    message('R', '\0\0\0\0') + message('Z', 'I') + message('E', 'SFATAL\0C57P01\0Mterminating\0\0')
  const server = createServer((socket) =>
    socket.on('error', () => {}).once('data', () => socket.end(reply)),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterThisTest(() => server.close())

  const url = `postgres://postgres@127.0.0.1:${server.address().port}/test`
  await expect(connect({ url })).rejects.toMatchObject({ code: 'E_DATABASE_CONNECTION' })
})
