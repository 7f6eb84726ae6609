import { randomBytes } from 'node:crypto'
import { promisify } from 'node:util'
import { brotliCompress, brotliDecompress, constants } from 'node:zlib'
import type { Context } from 'koa'
import type { RedisConnection } from '../../redis/index.js'
import { isSeen, keepPrivate } from '../caching.js'
import { now } from '../lifetime.js'
import { Sessions } from '../sessions.js'
import { unavailable } from '../stores/redis-store.js'

/**
 * It travels in a cookie of its own. In the session it could crowd out the login, and compressing a visitor's text
 * together with secrets would give them away by size.
 */
export interface FailedForm {
  /** Of the page that held the form. */
  path: string
  /** The first message of each field. */
  errors: Record<string, string>
  input: unknown
}

const LIFETIME = 300
/** By default, nginx refuses a response with more than 4 KB of headers in all. */
const LARGEST_COOKIE = 3000
const REFERENCE = /^redis\.([\w-]{32})$/
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }

const loaded = new WeakMap<Context, { form: FailedForm; isRead: boolean }>()

/** Gives false if there is no room for it. */
export async function keepFailedForm(ctx: Context, form: FailedForm): Promise<boolean> {
  const { formCookie, formSeal, redis, logger } = Sessions.of(ctx)
  const json = JSON.stringify({ ...form, expiresAt: now() + LIFETIME })
  let value = formSeal.close(await promisify(brotliCompress)(json, COMPRESSION))
  if (value.length > LARGEST_COOKIE) {
    if (!redis) return false
    const id = randomBytes(24).toString('base64url')
    try {
      await redis.run((client) => client.set(keyOf(redis, id), value, 'EX', LIFETIME))
    } catch (err) {
      logger.warn({ err }, 'The input of a failed form could not be stored')
      return false
    }
    value = `redis.${id}`
  }
  formCookie.write(ctx, value, LIFETIME)
  keepPrivate(ctx)
  return true
}

/** Makes the form known to the views of this request, if this is its page. */
export async function loadFailedForm(ctx: Context): Promise<void> {
  const { formCookie, formSeal, redis, server } = Sessions.of(ctx)
  const value = ctx.method === 'GET' && formCookie.read(ctx)
  if (!value) return
  const id = REFERENCE.exec(value)?.[1]
  const key = redis && id && keyOf(redis, id)
  const sealed = key ? await redis.run((client) => client.get(key)).catch(unavailable) : value
  const opened = formSeal.open(sealed ?? '')
  if (!opened) return
  const { expiresAt, ...form } = JSON.parse(String(await promisify(brotliDecompress)(opened.bytes)))
  // The browser's path is the longer one where a proxy takes a prefix off.
  if (expiresAt <= now() || !form.path.endsWith(ctx.originalUrl.split('?', 1)[0])) return

  const entry = { form, isRead: false }
  loaded.set(ctx, entry)
  server.beforeResponse(ctx, () => {
    if (!entry.isRead) return
    keepPrivate(ctx)
    if (!isSeen(ctx) || ctx.headerSent) return
    formCookie.clear(ctx)
    if (key) server.afterResponse(ctx, () => redis.run((client) => client.del(key)))
  })
}

/** Reading it spends it: the next request no longer has it. */
export function readFailedForm(ctx: Context): FailedForm | undefined {
  const entry = loaded.get(ctx)
  if (entry) entry.isRead = true
  return entry?.form
}

function keyOf(redis: RedisConnection, id: string): string {
  return `${redis.prefix}session-form:v1:${id}`
}
