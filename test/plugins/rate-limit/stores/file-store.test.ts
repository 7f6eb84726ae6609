import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { limitedApp } from '../limited-app.js'
import { storeOpener } from './open-store.js'

/** A store that has counted `a` once, and the file that it is in. */
async function usedStore() {
  const open = await storeOpener('file')
  const store = open()
  await store.hit('a')
  return { store, folder: open.folder, file: join(open.folder, readdirSync(open.folder)[0]) }
}

// Both bounds are reached within the first few thousand clients, so more would only take longer.
test('one-off clients, a hundred times max_clients, neither fill the disk nor free a limited client', async () => {
  const open = await storeOpener('file')
  const store = open({ max_clients: 1024 })
  await Promise.all([store.hit('limited'), store.hit('limited')])
  for (let wave = 0; wave < 4; wave++) {
    await Promise.all(Array.from({ length: 25_600 }, (_, client) => store.hit(`${wave} ${client}`)))
  }
  const sizes = readdirSync(open.folder).map((name) => statSync(join(open.folder, name)).size)
  expect(sizes).toHaveLength(256)
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1024 * 50)
  expect(await store.hit('limited')).toMatchObject({ count: 3 })
})

test.each(['', '[["a",1', '{}', 'null', '[null,["a","1",2]]', '\0\0\0'])(
  'a file holding %j starts afresh',
  async (text) => {
    const { store, file } = await usedStore()
    writeFileSync(file, text)
    expect([(await store.hit('a')).count, (await store.hit('a')).count]).toEqual([1, 2])
  },
)

test('the folder may be removed while the application runs', async () => {
  const { store, folder } = await usedStore()
  rmSync(folder, { recursive: true })
  expect(await store.hit('a')).toMatchObject({ count: 1 })
})

test('the lock of a process that died is waited out, and its counts stay', async () => {
  const { store, file } = await usedStore()
  const lockedAt = new Date(Date.now() - 4700)
  mkdirSync(`${file}.lock`)
  utimesSync(`${file}.lock`, lockedAt, lockedAt)
  writeFileSync(`${file}.tmp`, '[["half')
  expect(await store.hit('a')).toMatchObject({ count: 2 })
})

test('a path that cannot be written is a failure of the store, until it can', async () => {
  const app = await limitedApp({
    rate_limit: { storage: 'file', file_path: 'taken', on_error: 'deny' },
  })
  writeFileSync(app.path('taken'), '')
  const { body } = await app.from('192.0.2.1').expect(503).expect('Retry-After', '5')
  expect(body).toMatchObject({ status: 503 })
  expect(app.logs.at(-1).err.message).toContain(app.path('taken'))
  rmSync(app.path('taken'))
  await app.from('192.0.2.1').expect(200)
})
