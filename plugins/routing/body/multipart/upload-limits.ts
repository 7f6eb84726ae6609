import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import { HttpError } from '../../../http/index.js'
import { type BodyLimits, settingOf } from '../body-parser.js'
import { codingOf } from '../bytes.js'
import type { UploadedFile } from './upload-folder.js'

/** Counts the parts of one multipart body, and throws a 413 when they pass a limit. */
export class UploadTally {
  #files = 0
  #fileBytes = 0
  #fieldBytes = 0

  constructor(private readonly limits: BodyLimits) {}

  addFile(): void {
    const { max_files: most } = this.limits
    if (++this.#files <= most) return
    throw new HttpError(413, `The upload has more than ${most} files (server.max_files).`)
  }

  addFileBytes(file: UploadedFile, size: number): void {
    const { upload_limit: limit } = this.limits
    file.size += size
    this.#fileBytes += size
    if (this.#fileBytes <= limit) return
    const setting = settingOf(this.limits, 'upload_limit')
    throw new HttpError(413, `The files are larger than ${limit} bytes in all (${setting}).`)
  }

  addFieldBytes(size: number): void {
    if (!this.hasRoomForField(size)) throw this.fieldsTooLarge()
    this.#fieldBytes += size
  }

  hasRoomForField(size: number): boolean {
    return this.#fieldBytes + size <= this.limits.body_limit
  }

  fieldsTooLarge(): HttpError {
    const fault = `The fields are larger than ${this.limits.body_limit} bytes in all`
    return new HttpError(413, `${fault} (server.body_limit).`)
  }
}

export function assertNotCompressed(request: IncomingMessage): void {
  const coding = codingOf(request)
  if (coding === 'identity') return
  throw new HttpError(415, `The content encoding "${coding}" is not supported for uploads.`)
}

/** The chunks of a multipart body, up to the limits of its files and its fields together. */
export async function* chunksOf(
  stream: Readable,
  { headers }: IncomingMessage,
  limits: BodyLimits,
): AsyncGenerator<Buffer> {
  const limit = limits.upload_limit + limits.body_limit
  let received = 0
  if (!(Number(headers['content-length']) > limit)) {
    try {
      // The connection must outlive a refusal, to carry it.
      for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
        received += chunk.length
        if (received > limit) break
        yield chunk
      }
    } catch (cause) {
      throw new HttpError(400, 'The multipart body is incomplete or damaged.', { cause })
    }
    if (received <= limit) return
  }
  const settings = `${settingOf(limits, 'upload_limit')} plus server.body_limit`
  throw new HttpError(413, `The upload is larger than ${limit} bytes (${settings}).`)
}
