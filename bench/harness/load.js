import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { median, sample } from './rounds.js'
import { inBench, startServer } from './server.js'

const SECONDS = Number(process.env.BENCH_SECONDS ?? 1)
const WARM_UP_SECONDS = 3
// Two processes of one program can differ by a tenth for as long as they live, so each server is
// started several times.
const STARTS = 3
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5)
const CONNECTIONS = 50

/** Sends load from the second core. Every answer must be `body`. */
export async function load(url, body, seconds = SECONDS) {
  const folder = mkdtempSync(join(tmpdir(), 'myelin-bench-'))
  try {
    writeFileSync(join(folder, 'body'), body)
    const wrk = [
      'wrk',
      '-t1',
      '--timeout=10s',
      `-c${CONNECTIONS}`,
      `-d${seconds}s`,
      '-s',
      inBench('harness/check.lua'),
      url,
    ]
    const { stdout } = await promisify(execFile)('taskset', [
      '-c',
      '1',
      ...wrk,
      '--',
      join(folder, 'body'),
    ])
    const { requests, microseconds, faults } = JSON.parse(stdout.trim().split('\n').at(-1))
    if (faults || !requests)
      throw new Error(`${faults} of ${requests} answers from ${url} were wrong`)
    return { requests, perSecond: requests / (microseconds / 1e6) }
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/**
 * The requests a second of each server for one path. `check` gets each one's first answer, and
 * throws if it is wrong.
 */
export async function race(entrants, path, check) {
  const heats = []
  while (heats.length < STARTS) heats.push(await heat(entrants, path, check))
  return Object.fromEntries(
    Object.keys(entrants).map((name) => [name, median(heats.flatMap((one) => one[name]))]),
  )
}

async function heat(entrants, path, check) {
  const running = {}
  try {
    for (const [name, entrant] of Object.entries(entrants)) {
      const server = (running[name] = await startServer(entrant))
      server.target = server.url + (entrant.path ?? path)
      server.body = await (await fetch(server.target)).text()
      check(server.body)
      await load(server.target, server.body, WARM_UP_SECONDS)
    }
    return await sample(
      running,
      async ({ target, body }) => (await load(target, body)).perSecond,
      ROUNDS,
    )
  } finally {
    await Promise.all(Object.values(running).map((server) => server.stop()))
  }
}
