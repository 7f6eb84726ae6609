import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { type HttpServer, WaitingLine } from '../../http/index.js'
import { codingOf } from './bytes.js'
import { type Body, bodyKind, hasBody, readBody } from './body-kind.js'

/** A body this short comes in a few packets, so it is counted only once it is parsed. */
const SHORT_BODY_BYTES = 8 * 1024
/** What a chunk, an object and a member take on the heap, with room for the copy that validation makes. */
const CHUNK_BYTES = 200
const OBJECT_BYTES = 128
const MEMBER_BYTES = 48

/** A few hundred bytes may grow to the limit, so only a few grow before they have been counted. */
const decompressions = new WaitingLine({ turns: 4, awaited: 'decompression' })

/** Reads a body, and counts the memory that it holds against `server.body_memory`. */
export async function readCountedBody(ctx: Context, server: HttpServer): Promise<Body> {
  const { req } = ctx
  const kind = hasBody(req) && !req.readableEnded ? bodyKind(req) : undefined
  if (!kind) return readBody(ctx, server)
  const isCompressed = kind !== 'multipart' && codingOf(req) !== 'identity'
  const length = Number(req.headers['content-length'])
  const isShort = length <= SHORT_BODY_BYTES && !isCompressed
  // Uploads go to disk as they come. A length over the limit is refused unread.
  if (kind !== 'multipart' && !isShort && !(length > server.settings.body_limit))
    await arrival(ctx, server)

  // What is incomplete by now is too large, and is refused at once.
  const takesTurn = isCompressed && req.complete
  if (takesTurn) await decompressions.enter()
  try {
    const body = await readBody(ctx, server)
    const { rawBody } = ctx.request as { rawBody?: Buffer }
    server.holdBody(
      ctx,
      (rawBody?.length ?? 0) + memoryOf(body.value, kind === 'json' ? jsonMembers : fieldMembers),
    )
    return body
  } finally {
    if (takesTurn) decompressions.leave()
  }
}

/**
 * Waits for the whole body, or for more than its limit, and leaves it in the stream. It counts the bytes that have come,
 * since a length costs nothing to declare.
 */
async function arrival(ctx: Context, server: HttpServer): Promise<void> {
  const { req } = ctx
  // Node hands over the headers first, and then what came with them.
  await undefined
  if (req.complete || req.destroyed || req.readableEncoding)
    return server.holdBody(ctx, req.readableLength)
  await new Promise<void>((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    const stopListening = () => req.off('readable', onReadable).off('close', finish)
    const finish = () => {
      stopListening()
      if (size && !req.destroyed) req.unshift(Buffer.concat(chunks))
      resolve()
    }
    const onReadable = () => {
      const chunk = takeChunk(req)
      if (chunk) chunks.push(chunk)
      size += chunk?.length ?? 0
      try {
        server.holdBody(ctx, size + chunks.length * CHUNK_BYTES)
      } catch (error) {
        // Left unread, the rest would stall the client's upload and hide the answer from it.
        stopListening()
          .on('data', () => {})
          .resume()
        return reject(error)
      }
      if (req.complete || size > server.settings.body_limit) finish()
    }
    req.on('readable', onReadable).on('close', finish)
  })
}

/** A read of a complete and empty body would end the stream before its parser has seen it. */
function takeChunk(request: IncomingMessage): Buffer | null {
  return request.complete && !request.readableLength ? null : request.read()
}

const jsonMembers = (value: object): unknown[] =>
  Array.isArray(value) ? value : Object.values(value)
/** A field that could not be decoded throws when it is read. */
const fieldMembers = (value: object) =>
  Object.values(Object.getOwnPropertyDescriptors(value)).map(({ value }) => value)

/** An estimate. A megabyte of `[{},{},…]` takes twenty times what a megabyte of text does. */
function memoryOf(value: unknown, membersOf: (value: object) => unknown[]): number {
  let bytes = 0
  for (const left = [value]; left.length;) {
    const item = left.pop()
    if (typeof item === 'string') bytes += item.length
    if (typeof item !== 'object' || item === null) continue
    const members = membersOf(item)
    bytes += OBJECT_BYTES + members.length * MEMBER_BYTES
    for (const member of members)
      if (typeof member === 'string' || typeof member === 'object') left.push(member)
  }
  return bytes
}
