// Makes the starter from the packed Myelin, and uses it as its README says.
import assert from 'node:assert/strict'
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { NEEDS, programOf } from '../../test/support/servers/programs.js'
import {
  binary,
  folderWith,
  install,
  launch,
  lockFile,
  passed,
  readJson,
  root,
  run,
  work,
} from './workspace.js'

const PNPM = 'pnpm@12.30.1'
/**
 * Each starter gets the checkout's copy. It is the same version, and compiling it again would take
 * minutes.
 */
const SQLITE_BINARY = 'build/Release/node_sqlite3.node'

// The starter reads variables as config, so a DATABASE_URL of the caller's must not reach it.
const { PATH, HOME, TMPDIR } = process.env
export const starterEnv = {
  PATH,
  HOME,
  TMPDIR,
  PORT: '0',
  HEALTH_PORT: '0',
  npm_config_update_notifier: 'false',
}
const firstOnPath = (folder, env) => ({ ...env, PATH: folder + delimiter + PATH })

async function createStarter(alone, name) {
  await run(work, [binary(alone, 'myelin'), 'new', name], starterEnv)
  return folderWith(name, { 'package-lock.json': lockFile({ dev: true }) })
}

export async function installStarter(alone) {
  const folder = await createStarter(alone, 'my blog')
  await install(folder)
  cpSync(...[root, folder].map((owner) => join(owner, 'node_modules/sqlite3', SQLITE_BINARY)))
  passed('myelin new makes a starter that installs')
  return folder
}

/** Starts a command that serves, and waits until it listens. */
export async function startServer(folder, command, env) {
  const server = launch(folder, command, env)
  let url
  while (!(url = /Listening on (http:\S+)\n/.exec(server.stdout)?.[1])) {
    assert.ok(server.isRunning(), server.failure('ended before it listened'))
    await Promise.race([sleep(50), server.ended])
  }
  return { server, url }
}

async function checkServing(folder, command, env) {
  const { server, url } = await startServer(folder, command, env)
  for (const [path, text] of Object.entries({
    '/': /Your blog is running/,
    '/style.css': /body/,
  })) {
    const response = await fetch(url + path)
    assert.ok(response.ok, server.failure(`answered ${path} with ${response.status}`))
    assert.match(await response.text(), text)
  }
  server.signal('SIGINT')
  await server.ended
  assert.ok(
    !server.stderr.includes('DeprecationWarning'),
    server.failure('used what Node deprecates'),
  )
}

export async function useStarter(
  folder,
  { manager = 'npm', env = starterEnv, where = 'Under npm' } = {},
) {
  await checkServing(folder, [manager, 'start'], env)
  await checkServing(folder, [manager, 'run', 'dev'], env)
  await run(folder, [manager, 'test'], env)
  passed(
    `${where}, the starter builds, migrates, serves, ends on Ctrl-C, runs from source and passes its tests`,
  )
}

/** Starts afresh in the installed starter, on the Node that is one of NEEDS. */
export async function useStarterOn(need, folder) {
  const { title, pathVariable } = NEEDS[need]
  const node = programOf(need)
  assert.ok(
    node,
    `${title} is not installed. Run scripts/install-conda-programs.js, or set ${pathVariable}.`,
  )
  const env = firstOnPath(dirname(node), starterEnv)
  const version = await run(folder, ['npm', 'exec', '--call', 'node --version'], env)
  assert.equal(`Node ${parseInt(version.slice(1))}`, title)
  for (const made of ['dist', 'storage']) rmSync(join(folder, made), { recursive: true })
  await useStarter(folder, { env, where: `On ${title}` })
}

/**
 * Gives a folder in which the install script of sqlite3 finds its binary, and so neither downloads
 * nor compiles it.
 */
async function packSqlite() {
  const sqlite = join(root, 'node_modules/sqlite3')
  const { version, binary: builds } = readJson(sqlite, 'package.json')
  const name = `sqlite3-v${version}-napi-v${Math.max(...builds.napi_versions)}-${process.platform}-${process.arch}`
  const folder = join(work, 'prebuilds')
  mkdirSync(folder)
  await run(sqlite, ['tar', '-czf', join(folder, `${name}.tar.gz`), SQLITE_BINARY])
  return folder
}

/** The install scripts run, so this fails if the starter does not approve the right ones. */
export async function useStarterUnderPnpm(alone) {
  const tools = folderWith('pnpm', { 'package.json': {} })
  await install(tools, PNPM)
  const folder = await createStarter(alone, 'pnpm blog')
  // A shared store would remember an earlier build of sqlite3, and keep a copy of each tarball for
  // good.
  const settings = {
    pnpm_config_store_dir: join(work, 'pnpm-store'),
    pnpm_config_update_notifier: 'false',
  }
  const bin = dirname(binary(tools, 'pnpm'))
  const prebuilds = { npm_config_sqlite3_local_prebuilds: await packSqlite() }
  const installing = firstOnPath(bin, { ...process.env, ...settings, ...prebuilds })
  await run(folder, ['pnpm', 'import'], installing)
  await run(folder, ['pnpm', 'install', '--no-frozen-lockfile'], installing)
  assert.ok(
    existsSync(join(folder, 'node_modules/sqlite3', SQLITE_BINARY)),
    'pnpm did not build sqlite3.',
  )
  const env = firstOnPath(bin, { ...starterEnv, ...settings })
  await useStarter(folder, { manager: 'pnpm', env, where: 'Under pnpm' })
  return { folder, env }
}
