// A prober has a thread of its own. In the event loop that sends the load, it would time that loop.
import { once } from 'node:events'
import { Worker, isMainThread, parentPort, workerData } from 'node:worker_threads'
import { Client, openLoop, requestOf } from './open-loop.js'

/** The slowest answer to a liveness probe on a new connection, ten times a second. */
export async function slowestProbe(url, seconds) {
  const thread = new Worker(new URL(import.meta.url), { workerData: { url, seconds } })
  const [slowestMs] = await once(thread, 'message')
  return slowestMs
}

if (!isMainThread) {
  const { url, seconds } = workerData
  const client = new Client(url, { keepAlive: false })
  const sent = await openLoop(client, requestOf('GET', '/health/live'), { rate: 10, seconds })
  const probes = await Promise.all(sent)
  parentPort.postMessage(
    Math.max(...probes.map(({ status, ms }) => (status === 200 ? ms : Infinity))),
  )
}
