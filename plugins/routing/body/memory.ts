import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import type { HttpServer } from '../../http/index.js'

/**
 * What a chunk, an object and a member take on the heap, with room for the copy that validation
 * makes.
 */
const CHUNK_BYTES = 200
const OBJECT_BYTES = 128
const MEMBER_BYTES = 48

/**
 * Waits for the whole body, or for more than its limit, and leaves it in the stream. It counts the
 * bytes that have come, since a length costs nothing to declare.
 */
export async function awaitWholeBody(
  ctx: Context,
  server: HttpServer,
  limitBytes: number,
): Promise<void> {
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
      if (req.complete || size > limitBytes) finish()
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
export function memoryOf(value: unknown, isJson: boolean): number {
  const membersOf = isJson ? jsonMembers : fieldMembers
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
