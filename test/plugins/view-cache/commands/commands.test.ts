import { existsSync } from 'node:fs'
import { join } from 'node:path'
import {
  BINARY,
  eventually,
  installedProject,
  launch,
  myelin,
  serve,
} from '../../../support/process.js'
import { project } from '../../../support/project.js'
import { testWith } from '../../../support/servers/index.js'
import { keysOf, openStore, ownRedis, writeExpired } from '../stores/fixtures.js'

const ALL = ['html/a', 'html/b', 'markdown/a']
const projectWith = (cache, files) =>
  installedProject({ 'config/config.yaml': JSON.stringify({ cache }), ...files })

/** The file store is put in the application's own root, among its files. */
async function filled(cache = { path: '.' }) {
  const root = projectWith(cache)
  const store = openStore({ ...cache, path: root })
  for (const [index, key] of ALL.entries())
    await store.write(key, 'x'.repeat(1024 * (index + 1)), 600)
  return { root, store, run: (line, env) => myelin(root, line.split(' '), env) }
}

const COUNTING_PAGE = {
  'resources/views/index.hbs': 'Load {{loads}}',
  'page.js': `import { renderHtml } from 'myelin/mvc'
    import { Router } from 'myelin/routing'
    import { cached } from 'myelin/view-cache'
    let loads = 0
    const page = () => renderHtml(200, cached('page', () => ({ loads: ++loads })), 'index')
    export default { name: 'page', requires: ['routing'], boot: ({ container }) => container.get(Router).get('/', page) }`,
}

describe.each([
  ['file', test, () => ({ path: '.' })],
  [
    'redis',
    testWith('redis'),
    async () => ({ ...(await ownRedis()).keys, redis_prefix: 'shop[*]' }),
  ],
])('on %s', (storage, it, section) => {
  const prepare = async () => filled(await section())

  it("count a running server's pages and nothing else, and clear reaches its memory", async () => {
    const config = JSON.stringify({ plugins: { './page.js': true }, cache: await section() })
    const root = installedProject({ 'config/config.yaml': config, ...COUNTING_PAGE })
    const { url } = await serve(root)
    const page = async () => (await fetch(url)).text()
    const stats = async () => JSON.parse((await myelin(root, ['mvc:cache:stats', '-jd'])).stdout)
    const first = await page()
    await eventually(async () => (await stats()).entries)
    expect(await page()).toBe(first)
    const { entries, formats } = await stats()
    expect([entries, Object.keys(formats)]).toEqual([1, ['html']])
    expect((await myelin(root, ['mvc:cache:clear', '-f'])).stdout).toBe('Removed 1 cache entry\n')
    await eventually(async () => (await page()) === 'Load 2')
  })

  it('clear needs --force without a terminal, and takes a type', async () => {
    const { root, store, run } = await prepare()
    expect(await run('mvc:cache:clear')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('pass --force'),
    })
    expect(await run('mvc:cache:clear -e -f')).toMatchObject({
      code: 0,
      stdout: 'Removed 0 expired cache entries\n',
    })
    expect(await keysOf(store)).toEqual(ALL)
    expect((await run('mvc:cache:clear --type=html --force')).stdout).toBe(
      'Removed 2 html cache entries\n',
    )
    expect(await keysOf(store)).toEqual(['markdown/a'])
    const elsewhere = await myelin(project(), [
      'mvc:cache:clear',
      '-f',
      `--config=${join(root, 'config')}`,
    ])
    expect(elsewhere).toMatchObject({ code: 0, stdout: 'Removed 1 cache entry\n', stderr: '' })
    expect([await keysOf(store), existsSync(join(root, 'package.json'))]).toEqual([[], true])
  })

  it('stats counts and sizes, in all and by format', async () => {
    const { root, run } = await prepare()
    const time = expect.stringMatching(/^\d{4}-.*Z$/)
    const settings = { storage, path: storage === 'file' ? root : null, enabled: true, ttl: 3600 }
    const figures = {
      entries: 3,
      valid: 3,
      expired: 0,
      size: 6144,
      expiredSize: 0,
      averageSize: 2048,
    }
    const json = async (flags) => JSON.parse((await run(`mvc:cache:stats ${flags}`)).stdout)
    expect(await json('--json')).toEqual({ ...settings, ...figures, oldest: time, newest: time })
    expect((await json('-d -j')).formats).toMatchObject({
      html: { entries: 2, size: 3072 },
      markdown: { entries: 1 },
    })
    const { stdout } = await run('mvc:cache:stats --detailed')
    expect(stdout).toMatch(
      /Total Cache Entries: 3\n[^]*Total Cache Size: 6.0 KB\n[^]*\nhtml +2 +2 +0 +3.0 KB\n/,
    )
  })
})

test('expired entries are reported, and cleared by type, with the cache off too', async () => {
  const { store, run } = await filled()
  for (const key of ['html/old', 'json/old']) await writeExpired(store, key)
  const { stdout } = await run('mvc:cache:stats', { CACHE_ENABLED: 'false' })
  expect(stdout).toMatch(
    /Enabled: No\n[^]*Valid Entries: 3\n {2}Expired Entries: 2\n[^]*free 6 B .*clear --expired/,
  )
  const cleared = await run('mvc:cache:clear --expired -t json -f', { CACHE_ENABLED: 'false' })
  expect(cleared.stdout).toBe('Removed 1 expired json cache entry\n')
  expect(await keysOf(store)).toEqual(['html/a', 'html/b', 'html/old', 'markdown/a'])
})

test('stats of a cache that was never written makes no folder', async () => {
  const root = projectWith({ ttl: 60 })
  const { stdout } = await myelin(root, ['mvc:cache:stats', '-jd'])
  expect(JSON.parse(stdout)).toMatchObject({
    entries: 0,
    averageSize: 0,
    oldest: null,
    formats: {},
  })
  expect(existsSync(join(root, 'cache'))).toBe(false)
})

test.each([
  ['--type=htlm', 'Did you mean "html"?'],
  ['--type=', 'no view format ""'],
])('clear %s removes nothing', async (flag, message) => {
  const { store, run } = await filled()
  expect(await run(`mvc:cache:clear -f ${flag}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  })
  expect(await keysOf(store)).toEqual(ALL)
})

// The terminal comes from util-linux's `script`.
const onLinux = process.platform === 'linux' ? test : test.skip
onLinux.each([
  ['y', 0, []],
  ['n', 1, ALL],
])('clear asks on a terminal, and takes %s', async (answer, code, left) => {
  const { root, store } = await filled()
  const options = { cwd: root, env: { NODE: process.execPath, BINARY } }
  const running = launch(
    'script',
    ['-qec', '"$NODE" "$BINARY" mvc:cache:clear', '/dev/null'],
    options,
  )
  await running.printed(/Remove all cache entries\? \[y\/N\]/)
  running.child.stdin.write(`${answer}\r`)
  expect([(await running.exited).code, await keysOf(store)]).toEqual([code, left])
})

describe.each([[['mvc:cache:clear', '-f']], [['mvc:cache:stats', '-j']]])('%j', (args) => {
  test('says that it cannot reach a memory store', async () => {
    const result = await myelin(projectWith({ storage: 'memory' }), args)
    expect(result).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('inside each server process'),
    })
  })

  testWith('redis')('fails when Redis hangs', async () => {
    const { server, keys } = await ownRedis()
    server.pause()
    const result = await myelin(projectWith({ ...keys, redis_timeout: 0.2 }), args)
    expect(result).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('E_REDIS'),
    })
  })
})

test("stats says when a plugin's store cannot list its entries", async () => {
  const root = installedProject({
    'config/config.yaml': 'plugins: { ./store.js: true }\ncache: { storage: own }',
    'store.js': `import { CacheStoreProvider } from 'myelin/view-cache'
      const provider = { name: 'own', create: () => ({}) }
      export default { name: 'own', register: ({ container }) => container.bind(CacheStoreProvider).toConstantValue(provider) }`,
  })
  expect((await myelin(root, ['mvc:cache:stats'])).stderr).toContain(
    'the "own" store has no entries() method',
  )
})
