import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ROUNDS, median } from '../../../harness/rounds.js'
import { inBench, memoryOf, myelin, peakMemoryOf, startServer } from '../../../harness/server.js'

export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=256' }

/** Of all its threads, so the garbage collector and zlib count. */
function cpuMillisecondsOf({ pid }) {
  const nanoseconds = (thread) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'))
  return (
    readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e6
  )
}

/** Sends the bytes as they are, which no HTTP client would, and waits for the whole answer. */
async function send(socket, { bytes, status }) {
  let received = ''
  socket.write(bytes)
  for await (const text of socket.iterator({ destroyOnReturn: false })) {
    received += text
    const start = received.indexOf('\r\n\r\n') + 4
    if (start >= 4 && received.length >= start + Number(/content-length: (\d+)/i.exec(received)[1]))
      break
  }
  assert.equal(Number(received.split(' ')[1]), status, received.slice(0, 500))
}

/**
 * On a new server that has read `small`: the growth of its peak memory under one request, then its
 * CPU time for each, in rounds of `count` requests.
 */
export async function measureRequest(small, request, count) {
  const server = await startServer(myelin('limits', SMALL_HEAP))
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1').setEncoding('latin1')
  try {
    await once(socket, 'connect')
    await send(socket, small)
    // Resets the peak, which may date from the boot.
    writeFileSync(`/proc/${server.pid}/clear_refs`, '5')
    const before = memoryOf(server)
    await send(socket, request)
    const megabytes = peakMemoryOf(server) - before

    const times = []
    for (let round = 0; round < ROUNDS; round++) {
      const began = cpuMillisecondsOf(server)
      for (let sent = 0; sent < count; sent++) await send(socket, request)
      times.push((cpuMillisecondsOf(server) - began) / count)
    }
    return { ms: median(times), megabytes }
  } finally {
    socket.destroy()
    await server.stop()
  }
}

/**
 * In a new process. Gives `ms` of CPU, `megabytes`, and the number of `keys` or else the `error`.
 */
export function measureYaml(text) {
  const folder = mkdtempSync(join(tmpdir(), 'myelin-bench-'))
  try {
    const file = join(folder, 'file.yaml')
    writeFileSync(file, text)
    return JSON.parse(
      execFileSync(process.execPath, [inBench('harness/load-yaml.js'), file], { env: SMALL_HEAP }),
    )
  } finally {
    rmSync(folder, { recursive: true })
  }
}
