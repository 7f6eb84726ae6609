import { MemcacheSingleton, MemcachedConnection } from 'myelin/patterns'
import { eventually, installedProject, launch } from '../../../support/process.js'
import { testApp } from '../../../support/project.js'
import { ownServer, testWith } from '../../../support/servers/index.js'
import { memcachedAt } from './stores.js'

const serverTest = testWith('memcached')

class Note extends MemcacheSingleton {
  text = ''
}

serverTest(
  'a large state comes back whole, and one that is too large leaves the stored one alone',
  async () => {
    const connection = memcachedAt((await ownServer('memcached')).url, { timeout: 30 })
    const text = '日'.repeat(300_000)
    const note = await Note.update(connection, (note) => (note.text = text))
    note.text = text + text
    const refusal = /^E_MEMCACHED .* refused "Note": SERVER_ERROR object too large/
    await expect(note.serialize()).rejects.toThrow(refusal)
    await expect(Note.update(connection, (note) => (note.text += text))).rejects.toThrow(refusal)
    expect((await Note.getInstance(connection)).text === text).toBe(true)
  },
)

serverTest('a hung server gives a timeout, and its late reply goes to no other call', async () => {
  class Other extends Note {}
  const server = await ownServer('memcached')
  const writer = memcachedAt(server.url, { timeout: 30 })
  await Note.update(writer, (note) => (note.text = 'note'))
  await Other.update(writer, (other) => (other.text = 'other'))
  const connection = memcachedAt(server.url, { timeout: 0.2 })
  server.pause()
  await expect(Note.getInstance(connection)).rejects.toThrow(
    /^E_MEMCACHED_TIMEOUT .* did not answer in 0.2 s/,
  )
  server.resume()
  expect((await eventually(() => Other.getInstance(connection).catch(() => {}))).text).toBe('other')
})

serverTest('close() waits for a command that is still connecting', async () => {
  const connection = memcachedAt((await ownServer('memcached')).url, { timeout: 30 })
  const [note] = await Promise.all([Note.getInstance(connection), connection.close()])
  expect(note.text).toBe('')
})

serverTest('processes count together by plain import, and exit once they have closed', async () => {
  const { url } = await ownServer('memcached')
  const cwd = installedProject({
    'count.js': `import { MemcacheSingleton, MemcachedConnection } from 'myelin/patterns'
      class Note extends MemcacheSingleton { text = '' }
      const connection = new MemcachedConnection({ url: process.argv[2], timeout: 600 })
      for (let n = 0; n < 20; n++) await Note.update(connection, (note) => (note.text += 'x'))
      await connection.close()`,
  })
  const runs = [1, 2].map(() => launch(process.execPath, ['count.js', url], { cwd }).exited)
  for (const run of runs) expect(await run).toMatchObject({ code: 0, stdout: '', stderr: '' })
  expect((await Note.getInstance(memcachedAt(url, { timeout: 30 }))).text).toHaveLength(40)
})

test('importing the patterns loads no client', async () => {
  const cwd = installedProject({
    'load.js': `import { createRequire } from 'node:module'
      import 'myelin/patterns'
      console.log(Object.keys(createRequire(import.meta.url).cache).join('\\n'))`,
  })
  const { stdout } = await launch(process.execPath, ['load.js'], { cwd }).exited
  expect(stdout).toContain('node_modules/joi/')
  expect(stdout).not.toMatch(/node_modules\/(memcache-client|ioredis|pino)\//)
})

test.each([
  [{}, '"url" is required'],
  [{ url: '127.0.0.1:11211' }, 'must be memcached://host:port'],
  [{ url: 'memcached://[::1]:11211' }, 'must be memcached://host:port'],
  [{ url: 'memcached://user:secret@localhost' }, 'no password'],
  [{ url: 'memcached://localhost:70000' }, 'must be memcached://host:port'],
  [{ url: 'memcached://localhost', prefix: 'my shop' }, 'with no spaces'],
  [{ url: 'memcached://localhost', timeout: 0 }, '"timeout" must be'],
])('refuses the settings %j', (settings, fault) => {
  expect(() => new MemcachedConnection(settings)).toThrow(fault)
})

test('a faulty URL stops the boot, and names its variable', async () => {
  const env = { PLUGINS_PATTERNS: 'true', PATTERNS_MEMCACHED_URL: 'localhost' }
  await expect(testApp({}, { env })).rejects.toThrow(/PATTERNS_MEMCACHED_URL.*must be memcached:/s)
})
