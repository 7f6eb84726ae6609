// These run the real npm, with no network. The package check runs `myelin add` under pnpm too.
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { managerOf } from '../../../plugins/cli/project/package-manager.js'
import { afterThisTest } from '../../support/clean-up.js'
import { myelin } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'

const CONFIG = '# Ours\nplugins:\n    health: true # probes\n\nserver: { port: 0 }\n'
const WITH_NOTES = CONFIG.replace('probes\n', "probes\n    '@shop/notes': true\n")
const PLUGIN = `export default { name: 'notes', root: new URL('.', import.meta.url) }`

const application = (files = {}) => project({ 'config/config.yaml': CONFIG, ...files })
const read = (root, file = 'config/config.yaml') => readFileSync(join(root, file), 'utf8')

function notes(files = {}) {
  const manifest = { name: '@shop/notes', version: '1.0.0', type: 'module', main: 'index.js' }
  return project({ 'package.json': JSON.stringify(manifest), 'index.js': PLUGIN, ...files })
}

function pack(folder) {
  execFileSync('npm', ['pack', '--silent', '--pack-destination=.'], { cwd: folder })
  return join(folder, 'shop-notes-1.0.0.tgz')
}

function add(root, spec, settings = {}) {
  const env = {
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    npm_config_cache: join(root, '.npm'),
    ...settings,
  }
  return myelin(root, ['add', '--', spec], env)
}

test('a tarball is installed and turned on, and a second run changes nothing', async () => {
  const root = application()
  const tarball = pack(notes({ 'src/migrations/.keep': '', 'resources/views/a.hbs': '' }))
  const first = await add(root, tarball)
  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Turned @shop\/notes on/) })
  expect(first.stdout).toMatch(/Next:\n +myelin db:migrate .*\n +myelin plugins:eject notes /)
  expect(read(root)).toBe(WITH_NOTES)

  const manifest = read(root, 'package.json')
  expect((await add(root, tarball)).stdout).toMatch(/^@shop\/notes is on already/)
  expect([read(root), read(root, 'package.json')]).toEqual([WITH_NOTES, manifest])
})

test('name@version comes from the registry', async () => {
  const tarball = readFileSync(pack(notes()))
  const registry = createServer(({ url, headers }, response) => {
    const [name, version] = ['@shop/notes', '1.0.0']
    const dist = { tarball: `http://${headers.host}/notes.tgz` }
    const listing = { name, versions: { [version]: { name, version, dist } } }
    response.end(url.endsWith('.tgz') ? tarball : JSON.stringify(listing))
  }).listen(0, '127.0.0.1')
  await once(registry, 'listening')
  afterThisTest(() => registry.close())

  const root = application()
  const result = await add(root, '@shop/notes@1.0.0', {
    npm_config_offline: 'false',
    npm_config_registry: `http://127.0.0.1:${registry.address().port}`,
    npm_config_noproxy: '127.0.0.1',
  })
  expect(result).toMatchObject({ code: 0 })
  expect(read(root)).toBe(WITH_NOTES)
})

test('a folder is packed into vendor, and packed anew when it has changed', async () => {
  const [root, folder] = [application(), notes()]
  expect(await add(root, folder)).toMatchObject({ code: 0 })
  writeFiles(folder, { 'index.js': `${PLUGIN} // second` })
  expect(await add(root, folder)).toMatchObject({ code: 0 })

  expect(read(root, 'node_modules/@shop/notes/index.js')).toMatch(/second/)
  const [tarball, ...others] = readdirSync(join(root, 'vendor'))
  expect(others).toEqual([])
  expect(read(root, 'package.json')).toContain(`"file:vendor/${tarball}"`)
  expect(read(root)).toBe(WITH_NOTES)
})

test('name@source installs under that name, and neuron.yaml is edited where it is the config', async () => {
  const root = project({ 'config/neuron.yaml': 'plugins: { memo: false }' })
  expect(await add(root, `memo@file:${pack(notes())}`)).toMatchObject({ code: 0 })
  expect(read(root, 'config/neuron.yaml')).toBe('plugins: { memo: true }')
})

test('a built-in plugin is turned on with no install, in a new config.yaml if there is none', async () => {
  const root = project()
  expect(await add(root, 'health')).toMatchObject({ code: 0 })
  expect(read(root)).toBe('plugins:\n  health: true\n')
  expect(existsSync(join(root, 'node_modules'))).toBe(false)
})

test.each([
  [
    'an install that fails',
    () => 'notes@1.0.0',
    /notes@1.0.0 was not installed: "npm install" exited/,
  ],
  ['an absent tarball', () => 'absent.tgz', /absent.tgz: no such tarball or folder/],
  ['a flag', () => '--global', /"--global" is no plugin's package/],
  ['Myelin itself', () => 'myelin@latest', /"myelin@latest" is no plugin's package/],
  [
    'a library',
    () => notes({ 'index.js': 'export default () => {}' }),
    /no default export[^]*npm remove @shop\/notes/,
  ],
  [
    'a broken package',
    () => notes({ 'index.js': 'throw new Error("boom")' }),
    /importing it failed. Error: boom/,
  ],
])('%s leaves the config unchanged', async (_, spec, message) => {
  const root = application()
  const { code, stderr } = await add(root, spec())
  expect(stderr).toMatch(message)
  expect({ code, config: read(root) }).toEqual({ code: 1, config: CONFIG })
})

test('it says what stands in the way of a plugin that it has turned on', async () => {
  const failing = notes({ 'index.js': `export default { name: 'notes', requires: ['absent'] }` })
  expect((await add(application(), failing)).stderr).toMatch(/does not boot[^]*requires "absent"/)

  const root = application({ 'config/environments/production.yaml': 'plugins: { static: false }' })
  expect((await add(root, 'static')).stderr).toMatch(/another setting keeps "static" off/)
})

test("an application's own command of that name wins", async () => {
  const root = application({
    'src/commands/add.js': `export const add = { name: 'add', arguments: '<item>', run: () => 7 }`,
  })
  expect(await add(root, 'milk')).toMatchObject({ code: 7, stderr: '' })
})

describe('the package manager', () => {
  test.each([
    [{ 'package-lock.json': '', 'pnpm-workspace.yaml': '' }, 'npm'],
    [{ 'pnpm-lock.yaml': '' }, 'pnpm'],
    [{ 'pnpm-lock.yaml': '', 'package-lock.json': '', 'node_modules/.modules.yaml': '' }, 'pnpm'],
    [{ 'package-lock.json': '', 'package.json': '{ "packageManager": "pnpm@10.0.0" }' }, 'pnpm'],
  ])('of a workspace with %j is %s', (files, manager) => {
    expect(managerOf(join(project({ ...files, 'site/package.json': '{}' }), 'site'))).toBe(manager)
  })

  test.each([
    [{ 'pnpm-lock.yaml': '', 'package-lock.json': '' }, /lock files of npm and pnpm/],
    [{ 'yarn.lock': '' }, /Run "yarn add notes"/],
  ])('is not guessed for %j', async (files, message) => {
    expect((await add(application(files), 'notes')).stderr).toMatch(message)
  })
})
