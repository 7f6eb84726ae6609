import { randomUUID } from 'node:crypto'
import { isIP } from 'node:net'
import type Koa from 'koa'
import { ScopeKey } from '../../../kernel/index.js'
import { scopeOf } from '../request-scope.js'
import type { AddressList } from './address-list.js'

declare module 'koa' {
  interface ExtendableContext {
    /** A trusted proxy's X-Request-Id, or else a new UUID. */
    readonly requestId: string
  }
}

/** No chain of proxies is longer, and checking thousands of hops would be slow. */
const MAX_HOPS = 32

/** Drops the brackets and port that some proxies add, and the IPv6 wrapping of an IPv4 address. */
function bareAddress(hop: string): string {
  if (!hop.includes(':')) return hop
  const address = /^\[(.+)\](?::\d+)?$/.exec(hop)?.[1] ?? hop.replace(/^([\d.]+):\d+$/, '$1')
  return address.replace(/^::ffff:(?=\d+\.)/i, '')
}

function lastEntriesOf(list: string): string[] {
  const entries = list.split(',').slice(-MAX_HOPS)
  return entries.map((entry) => entry.trim())
}

/** Defines a property that is computed on first use, and that middleware may overwrite. */
function defineLazily<T extends object>(
  prototype: T,
  name: string,
  compute: (self: T) => unknown,
): void {
  const key = new ScopeKey<unknown>()
  // The prototype belongs to no request. What is set on it holds for all of them.
  let commonValue: unknown
  const contextOf = (self: Koa.Request & Koa.Context) => (self.request ? self : self.ctx)
  Object.defineProperty(prototype, name, {
    configurable: true,
    get() {
      if (!this.req) return commonValue
      const scope = scopeOf(contextOf(this))
      return key.get(scope) ?? commonValue ?? key.set(scope, compute(this))
    },
    set(value) {
      if (this.req) key.set(scopeOf(contextOf(this)), value)
      else commonValue = value
    },
  })
}

/**
 * Koa's `proxy` setting believes every peer. This makes `ip`, `ips`, `protocol`, `host` and
 * `requestId` believe forwarded headers only from a trusted one, and reads them from the right,
 * where the client cannot write.
 */
export function trustProxies(koa: Koa, proxies: AddressList): void {
  const own = Object.getPrototypeOf(koa.request)
  const peerOf = (request: Koa.BaseRequest) => bareAddress(request.socket.remoteAddress ?? '')
  const forwarded = (request: Koa.BaseRequest, header: string) => {
    const value = request.get(header)
    return value && proxies.has(peerOf(request)) ? lastEntriesOf(value) : []
  }

  defineLazily(koa.request, 'ips', (request) => {
    const believed: string[] = []
    for (const hop of forwarded(request, 'X-Forwarded-For').reverse()) {
      const address = bareAddress(hop)
      if (!isIP(address)) break
      believed.unshift(address)
      if (!proxies.has(address)) break
    }
    return believed
  })
  defineLazily(koa.request, 'ip', (request) => request.ips[0] ?? peerOf(request))
  defineLazily(koa.request, 'protocol', (request) => {
    const isSecure = forwarded(request, 'X-Forwarded-Proto').at(-1)?.toLowerCase() === 'https'
    return isSecure ? 'https' : Reflect.get(own, 'protocol', request)
  })
  defineLazily(koa.request, 'host', (request) => {
    return forwarded(request, 'X-Forwarded-Host').at(-1) || Reflect.get(own, 'host', request)
  })
  defineLazily(koa.context, 'requestId', (ctx) => {
    const given = forwarded(ctx.request, 'X-Request-Id').at(-1) ?? ''
    return /^[\w.=-]{1,128}$/.test(given) ? given : randomUUID()
  })
}
