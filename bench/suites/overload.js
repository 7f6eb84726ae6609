import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Client, closedLoop, openLoop, requestOf } from '../harness/open-loop.js'
import { slowestProbe } from '../harness/prober.js'
import { median } from '../harness/rounds.js'
import { inBench, peakMemoryOf, startServer } from '../harness/server.js'

const FACTOR = 5
const SECONDS = 12
const MYELIN = [
  inBench('../dist/plugins/cli/bin.js'),
  '--config',
  inBench('../app-template/config'),
]

const page = (path) => requestOf('GET', path, { Accept: 'text/html' })
function login(more) {
  const body = JSON.stringify({
    email: 'myelin@example.com',
    password: 'not the password',
    ...more,
  })
  return requestOf('POST', '/api/token', { 'Content-Type': 'application/json', body })
}

/** `factor` is larger where five times what is served would not fill the memory in time. */
const LOADS = {
  'A page with no query': { request: page('/about'), expected: 200 },
  'The same, a connection each': { request: page('/about'), expected: 200, keepAlive: false },
  'A page with queries': { request: page('/'), expected: 200 },
  Logins: { request: login(), expected: 401 },
  'Logins of 1 MB, abandoned': {
    request: login({ note: 'x'.repeat(1e6) }),
    expected: 401,
    patienceMs: 3000,
    factor: 25,
  },
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

async function latencyOf(url, { request, expected }) {
  const client = new Client(url, { keepAlive: false })
  const { status, ms } = await client.send(request)
  return status === expected ? ms : Infinity
}

async function measure(server, livenessUrl, load) {
  const { request, expected, factor = FACTOR } = load
  const client = new Client(server.url, { keepAlive: load.keepAlive })
  await closedLoop(client, request, { users: 4, seconds: 3, expected })
  const capacity = await closedLoop(client, request, { users: 4, seconds: 3, expected })
  client.patienceMs = load.patienceMs ?? client.patienceMs
  const before = await latencyOf(server.url, load)
  const [sent, probe, mainProbe] = await Promise.all([
    openLoop(client, request, { rate: factor * capacity, seconds: SECONDS }),
    slowestProbe(livenessUrl, SECONDS),
    slowestProbe(server.url, SECONDS),
  ])
  await sleep(2000)
  const after = await latencyOf(server.url, load)
  const outcomes = await Promise.all(sent)
  client.close()
  const [served, refused] = [expected, 503].map((wanted) =>
    outcomes.filter(({ status }) => status === wanted),
  )
  return {
    'Can serve, /s': capacity,
    'Sent, /s': outcomes.filter(({ status }) => status !== 'unsent').length / SECONDS,
    'Served, /s': served.length / SECONDS,
    '503, /s': refused.length / SECONDS,
    'Median 503, ms': refused.length ? median(refused.map(({ ms }) => ms)) : 0,
    'Slowest probe of health.port, ms': probe,
    'Of the main port, ms': mainProbe,
    'Before, ms': before,
    '2 s after, ms': after,
    'Peak RSS, MB': peakMemoryOf(server),
  }
}

function printRow(name, figures, isFirst) {
  const columns = Object.keys(figures)
  const heading = `\n| Overload for ${SECONDS} s | ${columns.join(' | ')} |\n| --- |${' ---: |'.repeat(columns.length)}`
  const cells = Object.values(figures).map((figure) =>
    figure.toLocaleString('en', { maximumSignificantDigits: 3 }),
  )
  if (isFirst) console.log(heading)
  console.log(`| ${name} | ${cells.join(' | ')} |`)
}

/**
 * Sends the starter five times what it can serve. A server that outgrows its 256 MB heap fails the
 * suite.
 */
export default async function overload() {
  const folder = mkdtempSync(join(tmpdir(), 'myelin-overload-'))
  const env = {
    PATH: process.env.PATH,
    DATABASE_URL: process.env.BENCH_DATABASE_URL ?? `sqlite:${join(folder, 'starter.sqlite')}`,
    SESSION_SECRET: randomBytes(32).toString('hex'),
    LOGGING_DESTINATION: 'file',
    LOGGING_FILE: join(folder, 'app.log'),
    // All the load comes from one address.
    RATE_LIMIT_LIMITERS_LOGIN_ENABLED: 'false',
    API_LIMIT_ENABLED: 'false',
  }
  // The server has the first core to itself.
  execFileSync('taskset', ['-acp', '1', String(process.pid)], { stdio: 'ignore' })
  try {
    for (const command of [['build'], ['db:migrate', '--seed']]) {
      execFileSync(process.execPath, [...MYELIN, ...command], {
        env,
        stdio: ['ignore', 'ignore', 'inherit'],
      })
    }
    for (const [index, [name, load]] of Object.entries(LOADS).entries()) {
      const livenessPort = await freePort()
      const server = await startServer({
        args: ['--max-old-space-size=256', ...MYELIN, 'serve'],
        env: { ...env, HEALTH_PORT: String(livenessPort) },
      })
      try {
        const figures = await measure(server, `http://127.0.0.1:${livenessPort}`, load)
        printRow(name, figures, index === 0)
      } finally {
        await server.stop()
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
