// Packs Myelin, and uses the tarball outside the checkout as an application would. See docs/contributing.md.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

const TYPESCRIPT_7 = 'typescript@7.1.2'
const COMMAND_TIMEOUT = 300_000

const root = fileURLToPath(new URL('..', import.meta.url))
const work = mkdtempSync(join(tmpdir(), 'myelin-package-'))
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
const binary = (folder, name) => join(folder, 'node_modules/.bin', name)
const passed = (what) => console.log(`${process.uptime().toFixed(0).padStart(3)} s  ${what}`)

// The starter reads variables as config, so a DATABASE_URL of the caller's must not reach it.
const { PATH, HOME, TMPDIR } = process.env
const starterEnv = { PATH, HOME, TMPDIR, PORT: '0', npm_config_update_notifier: 'false' }

const running = new Set()
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1))
process.on('exit', () => {
  for (const command of running) command.signal('SIGKILL')
  rmSync(work, { recursive: true, force: true, maxRetries: 5 })
})

/** Starts a command in a process group of its own, so that a signal reaches all of it, as one from a terminal does. */
function launch(cwd, [program, ...args], env = process.env) {
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  const command = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (command[stream] += text))
  }
  command.signal = (name) => {
    try {
      process.kill(-child.pid, name)
    } catch {
      // It has ended.
    }
  }
  command.failure = (what) => `"${program} ${args.join(' ')}" ${what}:\n${command.stdout}${command.stderr}`
  running.add(command)
  command.ended = once(child, 'close', { signal: AbortSignal.timeout(COMMAND_TIMEOUT) }).then(
    ([code]) => running.delete(command) && code,
    (error) => assert.fail(command.failure(error.name === 'AbortError' ? 'did not end' : error.message)),
  )
  return command
}

async function run(cwd, words, env) {
  const command = launch(cwd, words, env)
  assert.ok((await command.ended) === 0, command.failure('failed'))
  return command.stdout
}

function folderWith(name, files) {
  for (const [file, content] of Object.entries(files)) {
    const path = join(work, name, file)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content))
  }
  return join(work, name)
}

function install(folder, ...packages) {
  return run(folder, [
    'npm',
    'install',
    '--prefer-offline',
    '--ignore-scripts',
    '--no-audit',
    '--include=dev',
    ...packages,
  ])
}

/** A lock file with the checkout's versions, so that nobody's new release changes the result. npm drops the unneeded. */
function lockFile({ dev }) {
  const locked = Object.entries(readJson(root, 'package-lock.json').packages)
  const packages = locked.filter(([path, entry]) => path && (dev || !entry.dev))
  return { lockfileVersion: 3, packages: Object.fromEntries(packages) }
}

/** The tarball holds the build of each source file, what git tracks of the published folders, and nothing else. */
async function checkContents(tarball) {
  const listing = await run(work, ['tar', '-tzf', tarball])
  const packed = listing.match(/(?<=^package\/).+/gm)
  const tracked = await run(root, ['git', 'ls-files', '-z', 'app-template', 'config', 'docs'])
  const sources = ['kernel', 'plugins']
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((file) => file.endsWith('.ts'))
  const built = sources.flatMap((file) => ['.js', '.d.ts'].map((ending) => `dist/${file.slice(0, -3)}${ending}`))
  const expected = ['LICENSE', 'README.md', 'package.json', ...tracked.split('\0').filter(Boolean), ...built]

  const stray = packed.filter((file) => !expected.includes(file) || /(^|\/)\.env|\.(pem|key|sqlite)$/.test(file))
  const absent = expected.filter((file) => !packed.includes(file))
  assert.deepEqual({ stray, absent }, { stray: [], absent: [] })
  passed(`The tarball holds the expected ${packed.length} files`)
}

async function lint(tarball) {
  await run(work, [binary(root, 'publint'), 'run', tarball, '--strict'])
  await run(work, [binary(root, 'attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed'])
  passed('publint and attw find nothing')
}

/** An application that depends on Myelin alone, and imports every entry point. */
async function installAlone(tarball) {
  const entries = Object.keys(readJson(root, 'package.json').exports).filter((path) => !path.endsWith('.json'))
  const folder = folderWith('alone', {
    'package.json': { type: 'module' },
    'package-lock.json': lockFile({ dev: false }),
    'tsconfig.json': readFileSync(join(root, 'app-template/tsconfig.json'), 'utf8'),
    'src/all.ts': entries.map((path, index) => `export * as entry${index} from 'myelin${path.slice(1)}'\n`).join(''),
  })
  await install(folder, tarball)
  const installed = Object.entries(readJson(folder, 'node_modules/.package-lock.json').packages)
  const building = installed.filter(
    ([path, entry]) => entry.hasInstallScript || existsSync(join(folder, path, 'binding.gyp')),
  )
  assert.deepEqual({ building: building.map(([path]) => path) }, { building: [] })
  passed(`Myelin alone installs ${installed.length} packages, with no install script or native build`)
  return folder
}

async function installStarter(alone) {
  await run(work, [binary(alone, 'myelin'), 'new', 'my blog'], starterEnv)
  const folder = folderWith('my blog', { 'package-lock.json': lockFile({ dev: true }) })
  await install(folder)
  // It is the same version, and compiling it again would take minutes.
  const driver = 'node_modules/sqlite3/build/Release/node_sqlite3.node'
  cpSync(join(root, driver), join(folder, driver))
  passed('myelin new makes a starter that installs')
  return folder
}

async function checkTypes(alone, starter) {
  const seven = folderWith('typescript-7', { 'package.json': {} })
  await install(seven, TYPESCRIPT_7)
  for (const owner of [root, seven]) await run(alone, [binary(owner, 'tsc'), '--skipLibCheck', 'false'])
  await run(alone, [process.execPath, 'dist/all.js'])
  passed('Every entry point loads, and compiles on TypeScript 6 and 7 without skipLibCheck')
  await run(starter, [binary(seven, 'tsc'), '--skipLibCheck', 'false', '--noEmit'])
  passed('The starter compiles on TypeScript 7')
}

async function useStarter(folder) {
  const server = launch(folder, ['npm', 'start'], starterEnv)
  let url
  while (!(url = /Listening on (http:\S+)\n/.exec(server.stdout)?.[1])) {
    assert.ok(running.has(server), server.failure('ended before it listened'))
    await Promise.race([sleep(50), server.ended])
  }
  for (const [path, text] of [
    ['/', /Your blog is running/],
    ['/style.css', /body/],
  ]) {
    const response = await fetch(url + path)
    assert.ok(response.ok, server.failure(`answered ${path} with ${response.status}`))
    assert.match(await response.text(), text)
  }
  server.signal('SIGINT')
  await server.ended
  passed('npm start builds, migrates, serves, and ends on Ctrl-C')
  await run(folder, ['npm', 'test'], starterEnv)
  passed("The starter's tests pass")
}

try {
  await run(root, ['npm', 'pack', '--ignore-scripts=false', '--pack-destination', work])
  const tarball = join(work, `myelin-${readJson(root, 'package.json').version}.tgz`)
  await checkContents(tarball)
  const [alone] = await Promise.all([installAlone(tarball), lint(tarball)])
  const starter = await installStarter(alone)
  await Promise.all([checkTypes(alone, starter), useStarter(starter)])
} catch (error) {
  console.error(`The package check failed. ${error.message}`)
  process.exit(1)
}
