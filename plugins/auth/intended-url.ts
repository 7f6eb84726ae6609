import type { Context } from 'koa'
import { Session } from '../session/index.js'
import { localUrl } from './local-url.js'

const KEY = 'auth.intended'
/** The session may have to fit a cookie. */
const MAX_URL_LENGTH = 1500

/**
 * Keeps the address of a page that the visitor asked for: not that of a form's target, an image or
 * a prefetch.
 */
export function keepIntendedUrl(ctx: Context): void {
  const isDocument = ['', 'document'].includes(ctx.get('Sec-Fetch-Dest'))
  if (ctx.method !== 'GET' || !isDocument || ctx.get('Sec-Purpose')) return
  const url = localUrl(ctx.originalUrl)
  if (url && url.length <= MAX_URL_LENGTH) Session.of(ctx).set(KEY, url)
  else Session.of(ctx).forget(KEY)
}

export function takeIntendedUrl(ctx: Context): string | undefined {
  const session = Session.of(ctx)
  const url = localUrl(session.get(KEY))
  session.forget(KEY)
  return url
}
