import { type ChildProcess, spawn } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import type { Project } from '../../project/project.js'
import type { BootReport } from './server.js'

const SERVER = fileURLToPath(new URL('./server.js', import.meta.url))
/** An editor's save, or a checkout, is several changes. */
const QUIET_MS = 100
const SHUTDOWN_GRACE_MS = 5000

/**
 * Keeps one server process at most: the next starts when the last has gone, and its port with it.
 */
export class Supervisor {
  #server: { process: ChildProcess; gone: Promise<unknown> } | undefined
  #turns = Promise.resolve()
  #latest: NodeJS.Timeout | undefined

  constructor(
    private readonly project: Project,
    private readonly onBoot: (report: BootReport) => void,
  ) {}

  restart(reason?: string): void {
    clearTimeout(this.#latest)
    const turn = async () => {
      if (this.#latest !== timer) return
      if (reason) console.error(`Restarting: ${reason}.`)
      await this.#stop()
      if (this.#latest === timer) this.#start()
    }
    const timer = setTimeout(() => (this.#turns = this.#turns.then(turn)), reason ? QUIET_MS : 0)
    this.#latest = timer
  }

  async close(): Promise<void> {
    clearTimeout(this.#latest)
    this.#latest = undefined
    await this.#turns
    await this.#stop()
  }

  #start(): void {
    const { project } = this
    const env = {
      ...process.env,
      NODE_ENV: project.variable('NODE_ENV') ?? 'development',
      SYSTEM_LOAD: 'source',
    }
    const args = [
      SERVER,
      String(process.pid),
      String(SHUTDOWN_GRACE_MS),
      'serve',
      '--config',
      project.configDirectory,
    ]
    const child = spawn(process.execPath, args, {
      env,
      stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    })
    child.on('message', (message) => {
      // The application may send messages too, such as the "ready" that a process manager waits
      // for.
      if (Array.isArray(Object(message).pluginRoots)) this.onBoot(message as BootReport)
    })
    const gone = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message))
      child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`))
    }).then((outcome) => {
      if (this.#server?.process !== child) return
      this.#server = undefined
      if (this.#latest) console.error(`The application stopped (${outcome}). Waiting for a change.`)
    })
    this.#server = { process: child, gone }
  }

  async #stop(): Promise<void> {
    const server = this.#server
    if (!server) return
    this.#server = undefined
    server.process.kill('SIGTERM')
    const deadline = setTimeout(() => {
      console.error(
        `The application did not stop in ${SHUTDOWN_GRACE_MS / 1000} seconds, and is killed.`,
      )
      server.process.kill('SIGKILL')
    }, SHUTDOWN_GRACE_MS)
    await server.gone
    clearTimeout(deadline)
  }
}
