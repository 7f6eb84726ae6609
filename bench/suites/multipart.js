// Myelin's multipart parser beside the libraries that could replace it. Each reads from memory and
// writes nothing.
import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import FastifyBusboy from '@fastify/busboy'
import { parseMultipart } from '@remix-run/multipart-parser'
import busboy from 'busboy'
import { MultipartParser } from 'formidable'
import { PartReader } from '../../dist/plugins/routing/body/multipart/parts.js'
import { fill, list } from '../apps/limits/inputs/build.js'
import { interleave } from '../harness/rounds.js'

const SIZE = 1e6
const CHUNK_SIZE = 64 * 1024
const BOUNDARY = '----WebKitFormBoundary7MA4YWxkTrZu0gW'

/** The content of one file, and the boundary around it. */
const FILES = {
  'Random bytes': [randomBytes(SIZE).toString('latin1'), BOUNDARY],
  'CRLF alone': [fill(SIZE, '\r\n'), BOUNDARY],
  'The boundary less its last letter': [fill(SIZE, `\r\n--${BOUNDARY.slice(0, -1)}`), BOUNDARY],
  'CR alone, with a boundary of one letter': [fill(SIZE, '\r'), 'a'],
  'That boundary with another letter': [fill(SIZE, '\r\n--b'), 'a'],
}

const typeOf = (boundary) => `multipart/form-data; boundary=${boundary}`

async function countWithBusboy(parser, chunks) {
  let size = 0
  parser.on('file', (_, file) => file.on('data', (bytes) => (size += bytes.length)))
  await new Promise((resolve, reject) =>
    Readable.from(chunks).pipe(parser).on('finish', resolve).on('error', reject),
  )
  return size
}

/** Each gives the size of the file that it found. */
const PARSERS = {
  Myelin(chunks, boundary) {
    const reader = new PartReader(typeOf(boundary), 'utf-8')
    let size = 0
    for (const chunk of chunks)
      for (const { bytes } of reader.write(chunk)) size += bytes?.length ?? 0
    for (const { bytes } of reader.end()) size += bytes?.length ?? 0
    return size
  },
  busboy: (chunks, boundary) =>
    countWithBusboy(busboy({ headers: { 'content-type': typeOf(boundary) } }), chunks),
  '@fastify/busboy': (chunks, boundary) =>
    countWithBusboy(new FastifyBusboy({ headers: { 'content-type': typeOf(boundary) } }), chunks),
  async formidable(chunks, boundary) {
    const parser = new MultipartParser()
    let size = 0
    parser.initWithBoundary(boundary)
    parser.on('data', ({ name, start, end }) => (size += name === 'partData' ? end - start : 0))
    await finished(Readable.from(chunks).pipe(parser))
    return size
  },
  '@remix-run/multipart-parser': (chunks, boundary) =>
    [...parseMultipart(chunks, { boundary })][0].size,
}

function chunksOf(content, boundary) {
  const header = 'Content-Disposition: form-data; name="f"; filename="a"'
  const body = Buffer.from(
    `--${boundary}\r\n${header}\r\n\r\n${content}\r\n--${boundary}--\r\n`,
    'latin1',
  )
  return list(Math.ceil(body.length / CHUNK_SIZE), (index) =>
    body.subarray(index * CHUNK_SIZE).subarray(0, CHUNK_SIZE),
  )
}

export default async function () {
  const names = Object.keys(PARSERS)
  console.log(
    `\n| A file of 1 MB, in ms | ${names.join(' | ')} |\n| --- |${' ---: |'.repeat(names.length)}`,
  )
  for (const [name, [content, boundary]] of Object.entries(FILES)) {
    const chunks = chunksOf(content, boundary)
    const times = await interleave(PARSERS, async (parse) => {
      const began = performance.now()
      const size = await parse(chunks, boundary)
      if (size !== content.length)
        throw new Error(`${name}: a parser found ${size} of ${content.length} bytes.`)
      return performance.now() - began
    })
    console.log(`| ${name} | ${names.map((each) => times[each].toFixed(1)).join(' | ')} |`)
  }
}
