import { once } from 'node:events'
import { existsSync, renameSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterThisTest } from '../../support/clean-up.js'
import { BINARY, eventually, installedProject, launch, myelin } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'
import { typeScriptProject } from './typescript-project.js'

const word = (text) => `export class Word { text: string = '${text}' }`
const APPLICATION = {
  'config/config.yaml': 'shop: { name: first }',
  'resources/views/home/index.hbs': 'old view',
  'src/word.ts': word('one'),
  'src/controllers/home.ts': `import { Application, injectable } from 'myelin'
    import { Controller } from 'myelin/mvc'
    import { Get } from 'myelin/routing'
    import { Word } from '../word.js'
    @injectable() export class HomeController extends Controller {
      constructor(private word: Word, private app: Application) { super() }
      @Get('/') state() {
        const { environment, config } = this.app
        return { pid: process.pid, word: this.word.text, shop: config.get('shop.name'), environment }
      }
      @Get('/page') page() { return this.renderHtml(200) }
      @Get('/hang') hang() { console.error('hanging'); for (;;); }
    }`,
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return port
}

/** Starts `myelin dev` on one port for all its restarts. */
async function dev(root, env = {}) {
  const port = await freePort()
  const running = launch(process.execPath, [BINARY, 'dev'], {
    cwd: root,
    env: { PORT: String(port), ...env },
  })
  afterThisTest(() => running.child.kill('SIGTERM') && running.exited)
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`).then((response) => response.text())
  const answers = (wanted = {}) =>
    eventually(
      async () => {
        const state = await get('/').then(JSON.parse, () => undefined)
        return (
          state && Object.entries(wanted).every(([key, value]) => state[key] === value) && state
        )
      },
      () => `${JSON.stringify(wanted)} after:\n${running.stderr}`,
    )
  return Object.assign(running, { get, answers })
}

test('it runs TypeScript with injection, and restarts for code, config and .env alone', async () => {
  const root = typeScriptProject(APPLICATION)
  const server = await dev(root)
  const first = await server.answers({ word: 'one', environment: 'development' })
  expect(existsSync(join(root, 'dist'))).toBe(false)

  expect(await server.get('/page')).toBe('old view')
  const ignored = [
    'storage/a.js',
    'dist/a.js',
    'cache/a.yaml',
    'public/a.js',
    'test/a.ts',
    'src/a.test.ts',
    'data.json',
  ]
  writeFiles(root, Object.fromEntries(ignored.map((name) => [name, ''])))
  writeFiles(root, { 'resources/views/home/index.hbs': 'new view' })
  expect(await server.get('/page')).toBe('new view')
  expect((await server.answers()).pid).toBe(first.pid)

  writeFiles(root, { 'src/word.ts': word('two') })
  await server.answers({ word: 'two' })
  writeFiles(root, { 'config/config.yaml': 'shop: { name: second }' })
  await server.answers({ shop: 'second' })
  writeFiles(root, { '.env': 'SHOP_NAME=third\nNODE_ENV=staging' })
  await server.answers({ shop: 'third', environment: 'staging' })
  // As editors save: another file takes its place.
  writeFiles(root, { 'src/word.tmp': word('three') })
  renameSync(join(root, 'src/word.tmp'), join(root, 'src/word.ts'))
  await server.answers({ word: 'three' })

  const reasons = new Set(server.stderr.match(/(?<=^Restarting: )\S+/gm))
  expect([...reasons]).toEqual(['src/word.ts', 'config/config.yaml', '.env'])
  expect(server.stderr).not.toMatch(/E_LISTEN|stopped/)
}, 180_000)

test('it restarts for a plugin whose root lies outside the application', async () => {
  const plugin = (text) =>
    `export default { name: 'near', root: new URL('..', import.meta.url), boot() { console.error('${text}') } }`
  const near = project({ 'dist/index.js': plugin('first version'), 'public/a.js': '' })
  const config = `plugins: { ${JSON.stringify(join(near, 'dist/index.js'))}: true }`
  const server = await dev(installedProject({ 'config/config.yaml': config }))
  await server.printed(/first version/)
  await server.printed(/Listening on/)

  // Nothing tells when the watching has begun.
  await eventually(() => {
    writeFiles(near, { 'public/a.js': '', 'dist/index.js': plugin('second version') })
    return sleep(500).then(() => server.stderr.includes('Restarting'))
  })
  await server.printed(/second version/)
  writeFiles(near, { 'config/routes.yaml': 'routes: {}' })
  await server.printed(/Restarting: .*config\/routes.yaml changed/)
  expect(server.stderr).not.toMatch('public/a.js')
})

test('it outlives a failed boot, a syntax error and a missing file', async () => {
  const root = typeScriptProject({ ...APPLICATION, 'config/config.yaml': 'a: [' })
  const server = await dev(root)
  await server.printed(/E_YAML[^]*Waiting for a change/)
  writeFiles(root, { 'config/config.yaml': '', 'src/word.ts': 'export class {' })
  await server.printed(/word\.ts:1[^]*Waiting for a change/)
  rmSync(join(root, 'src/word.ts'))
  await server.printed(/Cannot find module .*word\.js[^]*Waiting for a change/)
  writeFiles(root, { 'src/word.ts': word('mended') })
  expect((await server.answers()).word).toBe('mended')
}, 180_000)

test('a server that is stuck is killed for the restart', async () => {
  const root = typeScriptProject(APPLICATION)
  const server = await dev(root)
  await server.answers()
  server.get('/hang').catch(() => {})
  await server.printed(/hanging/)
  writeFiles(root, { 'src/word.ts': word('two') })
  await server.printed(/is killed/)
  expect((await server.answers()).word).toBe('two')
})

// The server shares the pipes of `myelin dev`, so `exited` settles only when both are gone.
test.each([
  ['SIGINT', { code: 0 }],
  ['SIGTERM', { code: 0 }],
  ['SIGKILL', { signal: 'SIGKILL' }],
])('%s shuts a JavaScript application down, and leaves no process', async (signal, outcome) => {
  const root = installedProject({
    'config/config.yaml': 'plugins: { ./hooks.js: true }',
    'hooks.js': `export default { name: 'hooks', shutdown: ({ app }) => console.log('shut down', app.environment) }`,
  })
  const server = await dev(root, { NODE_ENV: 'staging' })
  await server.printed(/Listening on/)
  server.child.kill(signal)
  expect(await server.exited).toMatchObject({
    ...outcome,
    stdout: expect.stringContaining('shut down staging'),
  })
  await expect(server.get('/')).rejects.toThrow('fetch failed')
})

test('a server that is stuck does not outlive a killed supervisor', async () => {
  const server = await dev(typeScriptProject(APPLICATION))
  await server.answers()
  const request = server.get('/hang').catch(() => 'cut off')
  await server.printed(/hanging/)
  server.child.kill('SIGKILL')
  await server.exited
  expect(await request).toBe('cut off')
})

test('it refuses a folder with no application, and TypeScript that is CommonJS', async () => {
  const root = typeScriptProject({ 'package.json': '{}' })
  expect((await myelin(join(root, 'config'), ['dev'])).stderr).toMatch(/^E_CONFIG .*pass --config/)
  expect(await myelin(root, ['dev'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"type": "module"'),
  })
})
