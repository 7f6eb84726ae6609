import type { IncomingMessage } from 'node:http'
import { type Transform, finished } from 'node:stream'
import { HttpError, type ServerSettings } from '../../http/index.js'
import { boundaryOf } from './part-header.js'

export type PartEvent = { kind: 'header'; lines: string } | { kind: 'data'; bytes: Buffer } | { kind: 'end' }

type Parser = Transform & { initWithBoundary(boundary: string): void }
type Token = { name: string; buffer: Buffer; start: number; end: number }

const HEADER_LIMIT = 8 * 1024

/**
 * Streams the parts of a multipart body. Only formidable's tokenizer is used: its form reader puts no limit on
 * headers, picks a parser by words in the boundary, and ends the process on a field marked `8bit`.
 */
export async function* readParts(request: IncomingMessage, limits: ServerSettings): AsyncGenerator<PartEvent> {
  const boundary = boundaryOf(request.headers['content-type'])
  const limit = limits.upload_limit + limits.body_limit
  const tooLarge = () =>
    new HttpError(413, `The upload is larger than ${limit} bytes (server.upload_limit plus server.body_limit).`)
  if (Number(request.headers['content-length']) > limit) throw tooLarge()

  const { MultipartParser } = await import('formidable')
  const parser = new (MultipartParser as unknown as new () => Parser)()
  parser.initWithBoundary(boundary)
  let received = 0
  const count = (chunk: Buffer) => (received += chunk.length) > limit && parser.destroy(tooLarge())
  const stopWatching = finished(request, (error) => error && parser.destroy(error))
  request.on('data', count).pipe(parser)
  try {
    yield* eventsOf(parser)
  } catch (cause) {
    if (cause instanceof HttpError) throw cause
    throw new HttpError(400, 'The multipart body is incomplete or damaged.', { cause })
  } finally {
    stopWatching()
    request.off('data', count).unpipe(parser)
  }
}

async function* eventsOf(tokens: AsyncIterable<Token>): AsyncGenerator<PartEvent> {
  let lines = ''
  let isInName = true
  let isInPart = false
  for await (const { name, buffer, start, end } of tokens) {
    if (name === 'partData') {
      yield { kind: 'data', bytes: buffer.subarray(start, end) }
    } else if (name === 'headerField' || name === 'headerValue') {
      if (isInName && name === 'headerValue') lines += ':'
      isInName = name === 'headerField'
      lines += buffer.toString('latin1', start, end)
      if (lines.length > HEADER_LIMIT) throw new HttpError(413, `A part has over ${HEADER_LIMIT} bytes of headers.`)
    } else if (name === 'headerEnd') {
      lines += '\r\n'
    } else if (name === 'headersEnd') {
      yield { kind: 'header', lines }
      lines = ''
      isInPart = true
    } else if (name === 'partEnd') {
      if (!isInPart) throw new Error('the body ends without its closing boundary')
      isInPart = false
      yield { kind: 'end' }
    }
  }
}
