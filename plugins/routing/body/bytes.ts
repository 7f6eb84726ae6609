import type { IncomingMessage } from 'node:http'
import { promisify } from 'node:util'
import { brotliDecompress, unzip } from 'node:zlib'
import { HttpError } from '../../http/index.js'

const DECOMPRESSORS = new Map([
  ['gzip', promisify(unzip)],
  ['x-gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
])

let rawBody: typeof import('raw-body') | undefined

export function codingOf({ headers }: IncomingMessage): string {
  return headers['content-encoding']?.toLowerCase() || 'identity'
}

/** Reads and decompresses a body. The limit holds before and after decompression. */
export async function readBytes(request: IncomingMessage, limit: number): Promise<Buffer> {
  const coding = codingOf(request)
  const decompress = DECOMPRESSORS.get(coding)
  if (!decompress && coding !== 'identity') {
    const headers = { 'Accept-Encoding': 'gzip, deflate, br' }
    throw new HttpError(415, `The content encoding "${coding}" is not supported.`, { headers })
  }
  try {
    rawBody ??= (await import('raw-body')).default
    const bytes = await rawBody(request, { limit, length: request.headers['content-length'] })
    return decompress ? await decompress(bytes, { maxOutputLength: limit }) : bytes
  } catch (cause) {
    const { status, code } = cause as { status?: number; code?: string }
    // Left unread, the rest would stall the client's upload and hide the answer from it.
    request.resume()
    if (status !== 413 && code !== 'ERR_BUFFER_TOO_LARGE') {
      throw new HttpError(400, 'The body is incomplete or damaged.', { cause })
    }
    throw new HttpError(413, `The body is larger than ${limit} bytes (server.body_limit).`, { cause })
  }
}
