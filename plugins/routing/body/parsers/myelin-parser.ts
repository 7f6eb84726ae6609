import type { Readable } from 'node:stream'
import type { Context } from 'koa'
import type { HttpServer } from '../../../http/index.js'
import { bodyKind } from '../body-kind.js'
import type { BodyLimits, BodyParser, ParsedBody } from '../body-parser.js'
import { readBytes } from '../bytes.js'
import { readMultipart } from '../multipart/upload.js'
import { UploadFolder } from '../multipart/upload-folder.js'
import { charsetOf, decodeBody, xmlCharsetOf } from '../text/charset.js'
import { parseForm } from '../text/fields.js'
import { parseJson } from '../text/json.js'

/** The default parser. */
export class MyelinParser implements BodyParser {
  constructor(private readonly server: HttpServer) {}

  async parse(ctx: Context, stream: Readable, limits: BodyLimits): Promise<ParsedBody> {
    const kind = bodyKind(ctx.req)
    if (!kind) return { value: undefined }
    if (kind === 'multipart') {
      return readMultipart(ctx, stream, limits, new UploadFolder(ctx, this.server))
    }

    const charset = charsetOf(ctx.get('Content-Type'))
    const bytes = await readBytes(stream, ctx.req, limits)
    Object.assign(ctx.request, { rawBody: bytes })
    if (kind === 'json') return { value: parseJson(decodeBody(bytes, charset), limits.max_depth) }
    if (kind === 'form') return { value: parseForm(bytes, charset, limits) }
    return { value: decodeBody(bytes, charset ?? xmlCharsetOf(bytes)) }
  }
}
