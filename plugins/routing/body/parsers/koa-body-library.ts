import type { EventEmitter } from 'node:events'
import type { IncomingHttpHeaders } from 'node:http'
import { createRequire } from 'node:module'
import type { Readable } from 'node:stream'
import type { Context } from 'koa'
import { importPeer } from '../../../../kernel/index.js'

// These stand for the types of koa-body, which would change those of Koa for every application.

/** A part of a multipart body, as formidable hands it to `onPart`. It emits `data` and `end`. */
export interface Part extends EventEmitter {
  name: string | null
  originalFilename: string | null
  mimetype: string | null
  headers: Record<string, string>
}

type Middleware = (ctx: object, next: () => void) => Promise<void>

/** koa-body, as Myelin calls it. */
export class KoaBodyLibrary {
  private constructor(
    private readonly koaBody: (options: object) => Middleware,
    /** With its other plugins on, formidable takes a boundary that holds "json" for a JSON body. */
    readonly multipartPlugin: unknown,
  ) {}

  static async load(): Promise<KoaBodyLibrary> {
    type Exports = { koaBody(options: object): Middleware }
    const { koaBody } = await importPeer<Exports>('koa-body', 'routing.body_parser')
    const requireAsKoaBody = createRequire(createRequire(import.meta.url).resolve('koa-body'))
    return new KoaBodyLibrary(koaBody, requireAsKoaBody('formidable').multipart)
  }

  /** Parses `stream` as the one type that `options` turns on, whatever the method. */
  async parse(
    ctx: Context,
    stream: Readable & { headers: IncomingHttpHeaders },
    options: object,
  ): Promise<unknown> {
    const middleware = this.koaBody({ json: false, urlencoded: false, text: false, ...options })
    await middleware(
      { req: stream, request: ctx.request, method: 'POST', is: () => true },
      () => {},
    )
    return Reflect.get(ctx.request, 'body')
  }
}
