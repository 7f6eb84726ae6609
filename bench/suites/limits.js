import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { connect } from 'node:net'
import { gzipSync } from 'node:zlib'
import { list } from '../apps/limits/inputs/build.js'
import { SMALL_HEAP, measureYaml } from '../apps/limits/inputs/measure.js'
import { worstAgainstPlain } from '../apps/limits/inputs/worst-against-plain.js'
import { ROUNDS, median } from '../harness/rounds.js'
import { memoryOf, myelin, peakMemoryOf, startServer } from '../harness/server.js'

const JSON_TYPE = { 'Content-Type': 'application/json' }
const row = (id) => ({
  id,
  email: `user${id}@example.com`,
  note: 'A line of text, as people write it.'.padEnd(45),
})
const nested = (depth) => (depth > 1 ? { a: nested(depth - 1) } : {})
const json = (rows) => ({
  body: JSON.stringify({ rows }),
  headers: JSON_TYPE,
  expected: rows.length,
})
const fields = (count) => list(count, (index) => [`rows[${index}][name]`, `Blåbær ${index}`])

/** Encodes a form beforehand, so that the client's work is not timed. */
async function encoded(form, expected, path) {
  const message = new Response(form)
  return {
    path,
    expected,
    headers: message.headers,
    body: Buffer.from(await message.arrayBuffer()),
  }
}

function multipart(entries, expected = entries.length, path = undefined) {
  const form = new FormData()
  for (const entry of entries) form.append(...entry)
  return encoded(form, expected, path)
}

function upload(contents) {
  const files = contents.map((content) => ['file', new Blob([content]), 'upload'])
  const size = files.reduce((sum, [, blob]) => sum + blob.size, 0)
  return multipart(files, size, '/files')
}

function compressed({ body, expected }) {
  return { body: gzipSync(body), headers: { ...JSON_TYPE, 'Content-Encoding': 'gzip' }, expected }
}

/** Each makes a request at a scale of 1 or 10. At 10, it is just within the default limit. */
const REQUESTS = {
  'JSON, 100 KB': (scale) => json(list(1000 * scale, row)),
  'The same, compressed': (scale) => compressed(json(list(1000 * scale, row))),
  'The same, validated': (scale) => ({ ...json(list(1000 * scale, row)), path: '/validated' }),
  'JSON, 1,000 rows nested 3 deep': (scale) => json(list(1000, () => nested(3 * scale))),
  'A form of 500 fields': (scale) => encoded(new URLSearchParams(fields(500 * scale)), 500 * scale),
  'The same, as multipart': (scale) => multipart(fields(500 * scale)),
  'A file of 5 MB': (scale) => upload([randomBytes(5e6 * scale)]),
  '2 files of 1 MB': (scale) => upload(list(2 * scale, () => randomBytes(1e6))),
}

const route = (index) =>
  `route${index}:\n  route: /items${index}/{id}\n  controller: ItemController@show\n`
const shared = (index) =>
  index ? `route${index}: { <<: *shared }\n` : 'shared: &shared { a: 1, b: [2, 3], c: 4 }\n'
const YAML_FILES = {
  'YAML, 1,000 routes': (scale) => list(1000 * scale, route),
  'YAML, 1,000 aliases': (scale) => list(1000 * scale, shared),
}

async function timeRequest({ url }, { path = '/count', body, headers, expected }) {
  const began = performance.now()
  const answer = await (await fetch(url + path, { method: 'POST', body, headers })).text()
  assert.equal(answer, String(expected))
  return performance.now() - began
}

async function medianTime(server, request) {
  const times = []
  for (let round = 0; round < ROUNDS; round++) times.push(await timeRequest(server, request))
  return median(times)
}

/**
 * On a new server that has loaded its parsers: the growth of its peak memory under `load`, then the
 * time of `request`.
 */
async function measure(load, request) {
  const server = await startServer(myelin('limits', SMALL_HEAP))
  try {
    for (const small of [json([]), await upload(['a'])]) await timeRequest(server, small)
    const before = memoryOf(server)
    await load(server)
    const megabytes = peakMemoryOf(server) - before
    return { megabytes, ms: await medianTime(server, request) }
  } finally {
    await server.stop()
  }
}

/** The time is that of another client's request, while these have sent half a body. */
async function measureStalled(count) {
  const sockets = []
  const stall = async (server) => {
    while (sockets.length < count) {
      const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {})
      sockets.push(socket)
      await once(socket, 'connect')
      socket.write(
        'POST /count HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n{',
      )
    }
    await timeRequest(server, json([]))
  }
  return measure(stall, json([])).finally(() => sockets.forEach((socket) => socket.destroy()))
}

function measureEntries(entries) {
  const figures = measureYaml(entries.join(''))
  assert.equal(figures.keys, entries.length)
  return figures
}

async function compare(name, measureAt) {
  const [usual, large] = [await measureAt(1), await measureAt(10)]
  const figures = [usual.ms, large.ms, large.ms / usual.ms, usual.megabytes, large.megabytes]
  console.log(`| ${name} | ${figures.map((figure) => figure.toFixed(1)).join(' | ')} |`)
}

export default async function () {
  console.log(
    '\n| Usual size | ms | At ten times | Ratio | MB | At ten times |\n| --- | ---: | ---: | ---: | ---: | ---: |',
  )
  for (const [name, make] of Object.entries(REQUESTS)) {
    await compare(name, async (scale) => {
      const request = await make(scale)
      return measure((server) => timeRequest(server, request), request)
    })
  }
  await compare('A request beside 100 stalled clients', (scale) => measureStalled(100 * scale))
  for (const [name, make] of Object.entries(YAML_FILES))
    await compare(name, (scale) => measureEntries(make(scale)))
  await worstAgainstPlain()
}
