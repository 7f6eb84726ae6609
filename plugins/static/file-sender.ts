import { once } from 'node:events'
import { ReadStream } from 'node:fs'
import { extname } from 'node:path'
import type { Context } from 'koa'
import { HttpError } from '../http/index.js'
import { type StaticSettings, SECONDS_PER_YEAR } from './settings.js'

/** Answers with the file at `path`, which the client knows by `names`. */
export type FileSender = (ctx: Context, path: string, names: string[]) => Promise<void>

/** The path has been checked by now, and the folders above the public one may well have dots. */
const OPTIONS = { dotfiles: 'allow', contentType: false, cacheControl: false } as const

/** The library decides on validators and ranges, and opens the file only if its content is due. */
export async function loadFileSender(settings: StaticSettings): Promise<FileSender> {
  const { send } = await import('@fastify/send')
  const immutable = settings.immutable.map((path) => path.replace(/\/*$/, '/'))

  function cacheControl(names: string[]): string {
    const path = `/${names.join('/')}/`
    const isImmutable = immutable.some((prefix) => path.startsWith(prefix))
    return isImmutable
      ? `public, max-age=${SECONDS_PER_YEAR}, immutable`
      : `public, max-age=${settings.max_age}`
  }

  return async (ctx, path, names) => {
    const result = await send(ctx.req, encodeURIComponent(path), OPTIONS)
    const { statusCode: status, headers, stream } = result
    if (result.type === 'error' && status >= 500) throw result.metadata.error
    if (status === 416)
      throw new HttpError(416, undefined, {
        headers: { 'Content-Range': headers['Content-Range'] },
      })
    if (result.type !== 'file') throw new HttpError(status === 412 ? 412 : 404)
    // A file that cannot be opened then gets an error page instead of a cut connection.
    if (stream instanceof ReadStream) await once(stream, 'ready')

    ctx.status = status
    ctx.set(headers)
    // The offsets of a range are those of the file, so middleware must not compress it.
    ctx.set('Cache-Control', cacheControl(names) + (status === 206 ? ', no-transform' : ''))
    if (status === 304) return
    ctx.type = extname(names.at(-1)!)
    // Koa destroys the stream when the response ends, however it ends.
    ctx.body = stream
  }
}
