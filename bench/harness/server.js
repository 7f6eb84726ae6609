import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const inBench = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url))

/** `myelin serve` in one of the applications in apps/. */
export function myelin(app, env = {}) {
  return {
    args: [
      inBench('../dist/plugins/cli/bin.js'),
      'serve',
      '--config',
      inBench(`apps/${app}/config`),
    ],
    env,
  }
}

/** Starts Node on the first core. The program prints `Listening on <url>` when it is ready. */
export async function startServer({ args, env }) {
  const child = spawn('taskset', ['-c', '0', process.execPath, ...args], {
    env: { PATH: process.env.PATH, NODE_ENV: 'production', PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const exited = once(child, 'exit')
  const url = await new Promise((resolve, reject) => {
    let printed = ''
    child.stdout.on('data', (text) => {
      const found = /Listening on (\S+)/.exec((printed += text))
      if (found) resolve(found[1])
    })
    exited.then(() => reject(new Error(`${args.join(' ')} ended:\n${printed}`)), reject)
  })
  return { url, pid: child.pid, stop: () => child.kill('SIGKILL') && exited }
}

/** One of the programs in peers/. */
export function peer(name, env = {}) {
  return { args: [inBench(`peers/${name}.js`)], env }
}

/** The resident memory of a process, in megabytes. */
export function memoryOf({ pid }) {
  return /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024
}

/** The most that it has been. */
export function peakMemoryOf({ pid }) {
  return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024
}
