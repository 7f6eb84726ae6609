import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { afterThisTest } from './clean-up.js'
import { project } from './project.js'

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url))
export const BINARY = join(REPOSITORY, 'dist/plugins/cli/bin.js')

/** Like project(), with the built Myelin installed, for real processes. */
export function installedProject(files = {}, packages = ['joi']) {
  const root = project(files)
  mkdirSync(join(root, 'node_modules'), { recursive: true })
  symlinkSync(REPOSITORY, join(root, 'node_modules/myelin'))
  for (const name of packages)
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(root, 'node_modules', name))
  return root
}

/** Polls until `probe` gives something truthy, and gives that. */
export async function eventually(probe, describe = () => String(probe)) {
  for (const began = Date.now(); Date.now() - began < 45_000; await sleep(20)) {
    const found = await probe()
    if (found) return found
  }
  throw new Error(`Gave up waiting for ${describe()}`)
}

/** Starts a process that is killed when the test ends. It inherits no variable that could be read as config. */
export function launch(command, args, { cwd, env } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) =>
    /^(PATH|HOME|TMPDIR|NODE_EXTRA_CA_CERTS)$/.test(name),
  )
  const child = spawn(command, args, { cwd, env: { ...Object.fromEntries(inherited), ...env } })
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code, signal]) => ({
      code,
      signal,
      stdout: running.stdout,
      stderr: running.stderr,
    })),
    /** Waits for output that matches, and gives the match. */
    printed: (pattern) =>
      eventually(
        () => pattern.exec(running.stdout + running.stderr),
        () => `${pattern} in:\n${running.stdout}${running.stderr}`,
      ),
  }
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (running[stream] += text))
  afterThisTest(() => child.kill('SIGKILL') && running.exited)
  return running
}

/** Runs the built `myelin` binary to its end. */
export function myelin(cwd, args, env = {}) {
  return launch(process.execPath, [BINARY, ...args], { cwd, env }).exited
}

/** Starts `myelin serve` on a free port. */
export async function serve(cwd, env = {}) {
  const running = launch(process.execPath, [BINARY, 'serve'], { cwd, env: { PORT: '0', ...env } })
  const [, url] = await running.printed(/Listening on (http:\S+)/)
  return Object.assign(running, { url })
}
