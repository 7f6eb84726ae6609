import { Readable } from 'node:stream'
import type { Context } from 'koa'
import { HttpError, type HttpServer } from '../../../http/index.js'
import { bodyKind } from '../body-kind.js'
import type { BodyLimits, BodyParser, ParsedBody } from '../body-parser.js'
import { readBytes } from '../bytes.js'
import { UploadFolder } from '../multipart/upload-folder.js'
import { charsetOf, decodeBody, xmlCharsetOf } from '../text/charset.js'
import { FieldTree } from '../text/field-tree.js'
import { checkJsonShape } from '../text/json.js'
import type { KoaBodyLibrary } from './koa-body-library.js'
import { KoaBodyUpload } from './koa-body-upload.js'

/** koa-body, within the server's limits, and with results in the shape that `Request` has. */
export class KoaBodyParser implements BodyParser {
  constructor(
    private readonly library: KoaBodyLibrary,
    private readonly server: HttpServer,
  ) {}

  async parse(ctx: Context, stream: Readable, limits: BodyLimits): Promise<ParsedBody> {
    const kind = bodyKind(ctx.req)
    if (!kind) return { value: undefined }
    if (kind === 'multipart') {
      const folder = new UploadFolder(ctx, this.server)
      return new KoaBodyUpload(this.library, ctx, limits, folder).read(stream)
    }

    // Left to read by itself, koa-body ignores the charset, and never settles if a client abandons
    // a compressed body.
    const charset = charsetOf(ctx.get('Content-Type'))
    const bytes = await readBytes(stream, ctx.req, limits)
    Object.assign(ctx.request, { rawBody: bytes })
    const text = decodeBody(bytes, charset ?? (kind === 'text' ? xmlCharsetOf(bytes) : undefined))
    if (kind === 'json') return { value: await this.#parseJson(ctx, text, limits) }
    if (kind === 'form') return { value: await this.#parseForm(ctx, text, charset, limits) }
    return { value: text }
  }

  async #parseJson(ctx: Context, text: string, limits: BodyLimits): Promise<unknown> {
    if (text.trim() === '') return undefined
    checkJsonShape(text, limits.max_depth, limits.body_limit)
    return this.#parseText(ctx, text, { json: true, jsonStrict: false })
  }

  /** The names are nested afterwards, since qs renumbers `quantity[17]` and drops some keys. */
  async #parseForm(ctx: Context, text: string, charset = 'utf-8', limits: BodyLimits) {
    if (charset !== 'utf-8' && text.includes('%')) {
      throw new HttpError(415, `The form is in ${charset}, and koa-body reads only utf-8.`)
    }
    const names: string[] = []
    const decoder = (encoded: string, decode: (text: string) => string, _: string, role: string) =>
      // Each name becomes a key of its own, which qs keeps in order and has no rule for.
      role === 'key' ? `field${names.push(decode(encoded)) - 1}` : decode(encoded)
    // One pair over the limit is enough for the tree to refuse the form.
    const queryString = { decoder, parameterLimit: limits.max_parameters + 1 }
    const pairs = text.split('&').filter(Boolean).join('&')
    const values = await this.#parseText(ctx, pairs, { urlencoded: true, queryString })

    const tree = new FieldTree('form', limits)
    for (const [index, name] of names.entries()) {
      const value = (values as Record<string, string | string[]>)[`field${index}`]
      tree.add(name, String(value))
    }
    return tree.toFields()
  }

  #parseText(ctx: Context, text: string, options: object): Promise<unknown> {
    const bytes = Buffer.from(text)
    const stream = Object.assign(Readable.from(bytes), { headers: {} })
    const sizes = { jsonLimit: bytes.length, formLimit: bytes.length }
    return this.library.parse(ctx, stream, { ...options, ...sizes })
  }
}
