import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { report } from '../harness/report.js'
import { interleave } from '../harness/rounds.js'
import { memoryOf, myelin, peer, startServer } from '../harness/server.js'

const IDLE_MILLISECONDS = 1000
const NEST = 'NestJS on Fastify'

async function start(entrant) {
  const began = performance.now()
  const server = await startServer(entrant)
  try {
    const answer = await (await fetch(`${server.url}/resource100/42`)).json()
    const milliseconds = performance.now() - began
    assert.deepEqual(answer, { resource: 'resource100', id: '42' })
    await sleep(IDLE_MILLISECONDS)
    return { milliseconds, megabytes: memoryOf(server) }
  } finally {
    await server.stop()
  }
}

export default async function () {
  const entrants = {
    Myelin: myelin('routes'),
    [NEST]: peer('routes/nest'),
    Fastify: peer('routes/fastify'),
  }
  const times = await interleave(entrants, async (entrant) => (await start(entrant)).milliseconds)
  report('Process start to first answer', 'ms', times, NEST)
  const memory = await interleave(entrants, async (entrant) => (await start(entrant)).megabytes)
  report('Idle memory', 'MB', memory, NEST)
}
