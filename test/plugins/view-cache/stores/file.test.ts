import {
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { project, writeFiles } from '../../../support/project.js'
import { digest, keysOf, openStore, writeExpired } from './fixtures.js'

const nameOf = (key) => `${digest(key)}.myelin-view`

async function withEntry() {
  const path = join(project(), 'cache')
  const store = openStore({ path })
  await store.write('html/a', '<p>page</p>', 600)
  return { store, path, file: join(path, nameOf('html/a')) }
}

test('clear and gc leave all else in a shared folder alone', async () => {
  const path = project({
    'notes.txt': 'mine',
    [digest('bare')]: 'mine',
    'mine.myelin-view': 'mine',
    [`${nameOf('html/a')}.bak`]: 'mine',
    [`html/${nameOf('nested')}`]: 'mine',
    [`${nameOf('folder')}/inside`]: 'mine',
    'upload.tmp': 'mine',
  })
  symlinkSync(join(path, 'notes.txt'), join(path, nameOf('link')))
  utimesSync(join(path, 'upload.tmp'), 0, 0)
  const listing = () => readdirSync(path, { recursive: true }).sort()
  const before = listing()
  const store = openStore({ path })
  await store.write('html/a', 'page', 600)
  await store.write('../json', 'page', 600)
  await writeExpired(store, 'html/b')
  expect([await store.gc(), await store.clear('html'), await store.clear()]).toEqual([1, 1, 1])
  expect(listing()).toEqual(before)
})

test('an entry that is cut short or has a changed byte is never served wrong', async () => {
  const { store, file } = await withEntry()
  const whole = readFileSync(file)
  const damage = fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (offset, byte) => {
    writeFileSync(file, whole.subarray(0, offset))
    expect(await store.read('html/a')).toBeUndefined()
    writeFileSync(file, whole.with(offset, byte))
    expect([undefined, '<p>page</p>']).toContain(await store.read('html/a'))
  })
  await fc.assert(damage, { examples: [[whole.length - 1, 0]] })
})

test.each([
  ['empty', () => ''],
  ['null', () => 'null\n'],
  ['of another version', (text) => text.replace('"version":1', '"version":2')],
])('an entry that is %s is a miss, and gc removes it', async (_, change) => {
  const { store, file } = await withEntry()
  writeFileSync(file, change(readFileSync(file, 'utf8')))
  expect([await store.read('html/a'), await keysOf(store)]).toEqual([undefined, []])
  expect([await store.gc(), existsSync(file)]).toEqual([1, false])
})

test('an entry copied under another name is a miss', async () => {
  const { store, path, file } = await withEntry()
  writeFiles(path, { [nameOf('html/b')]: readFileSync(file) })
  expect(await store.read('html/b')).toBeUndefined()
})

test('reads an entry of version 1', async () => {
  const header =
    '{"version":1,"key":"html/a","size":9,"createdAt":1,"expiresAt":8000000000000,"checksum":3421780262}'
  const path = project({ [nameOf('html/a')]: `${header}\n123456789` })
  expect(await openStore({ path }).read('html/a')).toBe('123456789')
})

test("gc removes a dead writer's draft, and not one under way", async () => {
  const { store, file } = await withEntry()
  const drafts = ['0', '1'].map((digit) => `${file}.${digit.repeat(16)}.tmp`)
  for (const draft of drafts) writeFileSync(draft, 'half')
  utimesSync(drafts[0], 0, 0)
  expect(await store.gc()).toBe(0)
  expect(drafts.map((draft) => existsSync(draft))).toEqual([false, true])
})

test('makes its folder again, and keeps entries from other users', async () => {
  const { store, path, file } = await withEntry()
  rmSync(path, { recursive: true })
  await store.write('html/a', 'again', 600)
  expect([await store.read('html/a'), statSync(file).mode & 0o007]).toEqual(['again', 0])
})

test('a path that is a file is named in the error', async () => {
  const path = join(project(), 'package.json')
  const store = openStore({ path })
  for (const use of [
    () => store.write('html/a', '', 1),
    () => store.read('html/a'),
    () => store.clear(),
  ]) {
    await expect(use()).rejects.toThrow(`E_CACHE_STORE the cache folder ${path} cannot be used`)
  }
})
