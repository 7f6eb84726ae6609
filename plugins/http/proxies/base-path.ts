import type { IncomingMessage } from 'node:http'
import type Koa from 'koa'

/** Browsers read `\` as `/`, and two slashes begin a host. */
const ROOTED = /^\/(?![/\\])/

/** `/blog` for `https://example.com/blog`, and empty for a URL with no path. */
export function basePathOf(url: string | undefined): string {
  return url ? new URL(url).pathname.replace(/\/+$/, '') : ''
}

function isUnder(base: string, url: string): boolean {
  return url.startsWith(base) && (url.length === base.length || '/?#'.includes(url[base.length]))
}

/** Leaves alone what is not a path from the root, or has the base already. */
export function addBase(base: string, url: string): string {
  return base && ROOTED.test(url) && !isUnder(base, url) ? base + url : url
}

/** Makes a request look the same whether or not the proxy has taken the base off. */
export function stripBase(base: string, request: IncomingMessage): void {
  if (!isUnder(base, request.url!)) return
  const rest = request.url!.slice(base.length)
  request.url = rest.startsWith('/') ? rest : `/${rest}`
}

/** Sends every `ctx.redirect()` through `pathTo`, whichever middleware calls it. */
export function redirectThrough(koa: Koa, pathTo: (url: string) => string): void {
  const { redirect } = koa.response
  koa.response.redirect = function (url) {
    redirect.call(this, pathTo(url))
  }
}
