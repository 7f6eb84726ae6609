import { execFile, execFileSync, spawn } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { chownSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { isAbsolute, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { findProgram } from './programs.js'

const START_LIMIT = 90_000

/** PostgreSQL and Memcached refuse to run as root. */
function account() {
  if (process.getuid?.() !== 0) return {}
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  return { uid: id('-u'), gid: id('-g') }
}

/** Below the ports that the system hands out, so that no client takes it while its server is stopped. */
export async function freePort() {
  for (;;) {
    const port = randomInt(12_000, 32_000)
    const probe = createServer()
    const free = await new Promise((resolve) => {
      probe
        .once('error', () => resolve(false))
        .listen(port, '127.0.0.1', () => probe.close(() => resolve(true)))
    })
    if (free) return port
  }
}

function program(name) {
  const path = isAbsolute(name) ? name : findProgram(name)
  if (!path) throw new Error(`${name} is not installed. See docs/project/contributing.md.`)
  return path
}

/** A server on a loopback port, with its files in a temporary folder. The port and the files outlast a restart. */
export class Server {
  #kind
  #account = account()
  #child
  #exited
  /** What the running process has printed, up to the last 20,000 characters. */
  output = ''

  /** With `tls`, the server also speaks TLS, with the self-signed certificate in the file `certificate`. Text gives its names. */
  static async create(kind, { tls = false } = {}) {
    const server = new Server(kind, await freePort())
    try {
      if (tls) await server.#certify(tls === true ? 'DNS:localhost,IP:127.0.0.1' : tls)
      await kind.prepare?.(server)
      await server.start()
      return server
    } catch (error) {
      await server.remove()
      throw error
    }
  }

  constructor(kind, port) {
    this.#kind = kind
    this.port = port
    this.url = kind.url(port)
    this.folder = mkdtempSync(join(tmpdir(), 'myelin-server-'))
    if (this.#account.uid) chownSync(this.folder, this.#account.uid, this.#account.gid)
  }

  get #options() {
    return {
      ...this.#account,
      cwd: this.folder,
      env: { PATH: process.env.PATH, HOME: this.folder, LC_ALL: 'C' },
    }
  }

  /** Runs a program to its end, as the server's user and in its folder. */
  run(name, args, input) {
    const running = promisify(execFile)(program(name), args, this.#options)
    running.child.stdin.on('error', () => {}).end(input)
    return running
  }

  async #certify(names) {
    this.certificate = join(this.folder, 'certificate.pem')
    this.key = join(this.folder, 'key.pem')
    const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=${names}`
    await this.run('openssl', [
      ...request.split(' '),
      '-out',
      this.certificate,
      '-keyout',
      this.key,
    ])
  }

  async start() {
    const [name, ...args] = this.#kind.command(this)
    const child = spawn(program(name), args, {
      ...this.#options,
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    let [ready, ended] = [false, false]
    this.#child = child
    this.#exited = new Promise((resolve) =>
      child.once('close', resolve).once('error', resolve),
    ).then(() => (ended = true))
    this.output = ''
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        this.output = (this.output + text).slice(-20_000)
        ready ||= this.#kind.ready.test(this.output)
      })
    }
    for (const began = Date.now(); !ready; await sleep(20)) {
      if (ended || Date.now() - began > START_LIMIT)
        throw new Error(`${name} did not start:\n${this.output}`)
    }
  }

  /** Shuts down in good order, cutting off its clients. */
  async stop(signal = this.#kind.stopSignal ?? 'SIGTERM') {
    this.#child?.kill(signal)
    this.resume()
    await this.#exited
  }

  async restart() {
    await this.stop()
    await this.start()
  }

  /** Makes it hang until `resume()`. The connections that PostgreSQL already has are other processes, and go on. */
  pause() {
    this.#child.kill('SIGSTOP')
  }

  resume() {
    this.#child?.kill('SIGCONT')
  }

  async remove() {
    await this.stop(this.#kind.killSignal ?? 'SIGKILL')
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 })
  }
}
