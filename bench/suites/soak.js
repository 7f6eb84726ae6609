import assert from 'node:assert/strict'
import { load } from '../harness/load.js'
import { report } from '../harness/report.js'
import { median } from '../harness/rounds.js'
import { memoryOf, myelin, startServer } from '../harness/server.js'

// Memory rises and falls with each collection, so a figure is the median of some seconds under
// load.
const SAMPLES = 5

export default async function () {
  const server = await startServer(myelin('soak'))
  try {
    const url = `${server.url}/note`
    const body = await (await fetch(url)).text()
    assert.match(body, /<h1>A note</)
    const figures = {}
    let sent = 0
    for (const mark of [100_000, 1_000_000]) {
      const samples = []
      while (samples.length < SAMPLES) {
        sent += (await load(url, body, 1)).requests
        if (sent >= mark) samples.push(memoryOf(server))
      }
      figures[`${mark.toLocaleString('en')} requests`] = median(samples)
    }
    report('Memory with limiter, cache and ORM, after', 'MB', figures, '100,000 requests')
  } finally {
    await server.stop()
  }
}
