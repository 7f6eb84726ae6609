import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { project, writeFiles } from '../../support/project.js'
import { site } from './site.js'

/** A plugin laid out as pnpm installs it: in a folder with dots, behind a link. */
function installed(files) {
  const modules = join(project(), 'node_modules')
  const real = join(modules, '.pnpm/comments@1.0.0/node_modules/comments')
  writeFiles(real, { 'package.json': '{}', ...files })
  symlinkSync(real, join(modules, 'comments'))
  return { name: 'comments', root: join(modules, 'comments') }
}

test("an application with no public folder serves a plugin's, with the same settings", async () => {
  const plugin = installed({ 'public/comments/a.css': 'a{}', 'public/help/index.html': 'help' })
  const app = await site({}, { immutable: ['/comments'] }, { plugins: [plugin] })
  const { status, body, headers } = await app.get('/comments/a.css')
  expect([status, body]).toEqual([200, 'a{}'])
  expect(headers['content-type']).toMatch('text/css')
  expect(headers['cache-control']).toMatch('immutable')
  expect((await app.get('/comments/a.css', { 'if-none-match': headers.etag })).status).toBe(304)
  expect((await app.get('/help')).headers.location).toBe('/help/')
  expect((await app.get('/help/')).body).toBe('help')
})

test('the application overrides single files, from wherever static.path points', async () => {
  const plugin = installed({
    'public/c/a.css': 'plugin a',
    'public/c/b.css': 'plugin b',
    'public/c/index.html': 'plugin index',
  })
  const app = await site({ 'www/c/a.css': 'own a' }, { path: 'www' }, { plugins: [plugin] })
  const bodyOf = async (path) => (await app.get(path)).body
  expect(await bodyOf('/c/a.css')).toBe('own a')
  expect(await bodyOf('/c/b.css')).toBe('plugin b')
  expect(await bodyOf('/c/')).toBe('plugin index')
  writeFiles(app.root, { 'www/c/b.css': 'own b' })
  expect(await bodyOf('/c/b.css')).toBe('own b')
})

test('a plugin overrides one that it requires', async () => {
  const base = installed({ 'public/a.css': 'base' })
  const theme = {
    name: 'theme',
    requires: ['comments'],
    root: project({ 'public/a.css': 'theme' }),
  }
  const app = await site({}, {}, { plugins: [theme, base] })
  expect((await app.get('/a.css')).body).toBe('theme')
})

test("nothing outside a plugin's public folder, or hidden in it, is served", async () => {
  const plugin = installed({ 'public/a.css': 'a', 'public/.env': 'x', 'public/sub/b.css': 'b' })
  symlinkSync('../package.json', join(plugin.root, 'public/out.json'))
  symlinkSync('.env', join(plugin.root, 'public/env.txt'))
  symlinkSync('a.css', join(plugin.root, 'public/alias.css'))
  const app = await site({}, {}, { plugins: [plugin] })
  const refused = ['/.env', '/out.json', '/env.txt', '/sub/', '/package.json', '/../package.json']
  for (const path of [...refused, '/%2e%2e/package.json', '/..%2fpackage.json']) {
    expect([path, (await app.get(path)).status]).toEqual([path, 404])
  }
  expect((await app.get('/alias.css')).body).toBe('a')
})

test.each(['.', '..', 'config'])('a public link to "%s" stops the boot', async (target) => {
  const plugin = installed({})
  mkdirSync(join(plugin.root, 'config'))
  symlinkSync(target, join(plugin.root, 'public'))
  await expect(site({}, {}, { plugins: [plugin] })).rejects.toThrow(
    /E_PLUGIN_INVALID plugin "comments": .*public is a link that would publish/,
  )
})

test('a file named public stops the boot, and a plugin without the folder is silent', async () => {
  await expect(site({}, {}, { plugins: [installed({ public: '' })] })).rejects.toThrow(
    /plugin "comments": .*public is not a folder/,
  )
  const app = await site({}, {}, { plugins: [installed({})] })
  expect((await app.get('/a.css')).status).toBe(404)
  expect(app.logs.filter(({ level }) => level >= 40)).toEqual([])
})
