import type { Context } from 'koa'
import { ByteCollector } from '../byte-collector.js'
import { PartReader } from './parts.js'

const PEEK_LIMIT_BYTES = 64 * 1024

/** Looks for an ASCII field before the first file, and then puts the bytes back in the stream. */
export function peekAtField({ req, res }: Context, name: string): Promise<string | undefined> {
  const scan = fieldScanner(new PartReader(req.headers['content-type']!, 'utf-8'), name)
  // Node discards only a body that nobody began to read. The rest of this one would stall the
  // connection.
  res.once('finish', () => req.resume())
  return new Promise((resolve) => {
    const peeked = new ByteCollector()
    const finish = (value?: string) => {
      req.off('readable', onReadable).off('close', finish).off('end', finish)
      resolve(value)
    }
    const onReadable = () => {
      const chunk = (req.read() as Buffer | null) ?? Buffer.alloc(0)
      const found = scan(chunk.subarray(0, PEEK_LIMIT_BYTES - peeked.size))
      peeked.add(chunk)
      if (!found && !req.complete && peeked.size < PEEK_LIMIT_BYTES) return
      req.unshift(peeked.take())
      finish(found?.value)
    }
    if (req.destroyed) finish()
    else req.on('readable', onReadable).on('close', finish).on('end', finish)
  })
}

type Scanner = (chunk: Buffer) => { value?: string } | undefined

/** Takes a body piece by piece, and gives a result once it has seen the field or a file. */
function fieldScanner(reader: PartReader, name: string): Scanner {
  let value: string | undefined
  return (chunk) => {
    try {
      for (const event of reader.write(chunk)) {
        if (event.kind === 'header') {
          if (event.header.filename) return {}
          if (event.header.name === name) value = ''
        } else if (value !== undefined) {
          if (event.kind === 'end') return { value }
          value += event.bytes.toString('latin1')
        }
      }
      return undefined
    } catch {
      // A damaged part is reported when the body is read, after the filters.
      return {}
    }
  }
}
