// The temporary folder of the package check, and the commands that run in it. Both go when the
// process ends.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const COMMAND_TIMEOUT_MS = 300_000

export const root = fileURLToPath(new URL('../..', import.meta.url))
export const work = mkdtempSync(join(tmpdir(), 'myelin-package-'))
export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
export const binary = (folder, name) => join(folder, 'node_modules/.bin', name)
export const passed = (what) => console.log(`${process.uptime().toFixed(0).padStart(3)} s  ${what}`)

const running = new Set()
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1))
process.on('exit', () => {
  for (const command of running) command.signal('SIGKILL')
  rmSync(work, { recursive: true, force: true, maxRetries: 5 })
})

/**
 * Starts a command in a process group of its own, so that a signal reaches all of it, as one from a
 * terminal does.
 */
export function launch(cwd, [program, ...args], env = process.env) {
  const child = spawn(program, args, {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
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
  command.failure = (what) =>
    `"${program} ${args.join(' ')}" ${what}:\n${command.stdout}${command.stderr}`
  command.isRunning = () => running.has(command)
  running.add(command)
  command.ended = once(child, 'close', { signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS) }).then(
    ([code]) => running.delete(command) && code,
    (error) =>
      assert.fail(command.failure(error.name === 'AbortError' ? 'did not end' : error.message)),
  )
  return command
}

export async function run(cwd, words, env) {
  const command = launch(cwd, words, env)
  assert.ok((await command.ended) === 0, command.failure('failed'))
  return command.stdout
}

export function folderWith(name, files) {
  for (const [file, content] of Object.entries(files)) {
    const path = join(work, name, file)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content))
  }
  return join(work, name)
}

export function install(folder, ...packages) {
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

/**
 * A lock file with the checkout's versions, so that nobody's new release changes the result. npm
 * drops the unneeded.
 */
export function lockFile({ dev }) {
  const locked = Object.entries(readJson(root, 'package-lock.json').packages)
  const packages = locked.filter(([path, entry]) => path && (dev || !entry.dev))
  return { lockfileVersion: 3, packages: Object.fromEntries(packages) }
}
