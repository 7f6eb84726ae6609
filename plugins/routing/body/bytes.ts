import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import { promisify } from 'node:util'
import { brotliDecompress, unzip } from 'node:zlib'
import { HttpError } from '../../http/index.js'
import { type BodyLimits, settingOf } from './body-parser.js'
import { ByteCollector } from './byte-collector.js'

const DECOMPRESSORS = new Map([
  ['gzip', promisify(unzip)],
  ['x-gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
])

export function codingOf({ headers }: IncomingMessage): string {
  return headers['content-encoding']?.toLowerCase() || 'identity'
}

/** Reads and decompresses a body. The limit holds before and after decompression. */
export async function readBytes(
  stream: Readable,
  request: IncomingMessage,
  limits: BodyLimits,
): Promise<Buffer> {
  const coding = codingOf(request)
  const decompress = DECOMPRESSORS.get(coding)
  if (!decompress && coding !== 'identity') {
    const headers = { 'Accept-Encoding': 'gzip, deflate, br' }
    throw new HttpError(415, `The content encoding "${coding}" is not supported.`, { headers })
  }
  const bytes = await receive(stream, request.headers['content-length'], limits)
  try {
    return decompress ? await decompress(bytes, { maxOutputLength: limits.body_limit || 1 }) : bytes
  } catch (cause) {
    throw (cause as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE'
      ? bodyTooLarge(limits)
      : damaged(cause)
  }
}

/** Not raw-body, which keeps every chunk apart: 1 MB sent in single bytes would take 200 MB. */
function receive(
  request: Readable,
  length: string | undefined,
  limits: BodyLimits,
): Promise<Buffer> {
  const limit = limits.body_limit
  return new Promise((resolve, reject) => {
    const collector = new ByteCollector()
    const stopListening = () => request.off('data', onData).off('end', onEnd).off('close', onClose)
    const refuse = (error: HttpError) => {
      // Left unread, the rest would stall the client's upload and hide the answer from it.
      stopListening().resume()
      reject(error)
    }
    const onData = (chunk: Buffer) =>
      collector.size + chunk.length > limit ? refuse(bodyTooLarge(limits)) : collector.add(chunk)
    const onClose = () => refuse(damaged(request.errored))
    const onEnd = () => {
      // Other code may have taken some of it.
      if (length !== undefined && collector.size !== Number(length)) return refuse(damaged())
      stopListening()
      resolve(collector.take())
    }

    if (Number(length) > limit) refuse(bodyTooLarge(limits))
    else if (!request.readable || request.readableEncoding) refuse(damaged())
    else request.on('data', onData).on('end', onEnd).on('close', onClose).resume()
  })
}

export function bodyTooLarge(limits: BodyLimits): HttpError {
  const setting = settingOf(limits, 'body_limit')
  return new HttpError(413, `The body is larger than ${limits.body_limit} bytes (${setting}).`)
}

function damaged(cause?: unknown): HttpError {
  return new HttpError(400, 'The body is incomplete or damaged.', { cause })
}
