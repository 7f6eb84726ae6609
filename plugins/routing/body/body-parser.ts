import type { Readable } from 'node:stream'
import type { Context } from 'koa'
import { token } from '../../../kernel/index.js'
import type { ServerSettings } from '../../http/index.js'
import type { UploadedFile } from './multipart/upload-folder.js'

type SizeLimit = 'body_limit' | 'upload_limit'

/** The server's limits, with the route's own in the place of one. Sizes are in bytes. */
export interface BodyLimits extends Pick<
  ServerSettings,
  SizeLimit | 'max_files' | 'max_parameters' | 'max_depth'
> {
  /** The limit that the route's `body.limit` has replaced. */
  setByRoute?: SizeLimit
}

export interface ParsedBody {
  /** Becomes `request.body`. */
  value: unknown
  /** Becomes `request.files`. */
  files?: Record<string, UploadedFile[]>
}

/** Turns the bytes of a request into `request.body` and `request.files`. */
export interface BodyParser {
  /**
   * Called at most once, for a request that has a body. Read `stream` and not `ctx.req`, keep to
   * `limits`, and refuse with an `HttpError`. For an unknown type, read nothing and give no value.
   */
  parse(ctx: Context, stream: Readable, limits: BodyLimits): Promise<ParsedBody>
}
export const BodyParser = token<BodyParser>('BodyParser')

/** Where a limit is set, for the message that refuses a body. */
export function settingOf(limits: BodyLimits, limit: SizeLimit): string {
  return limits.setByRoute === limit ? "the route's body.limit" : `server.${limit}`
}
