import { ApplicationBooted, type EventClass } from '../../../kernel/index.js'

const http = () => import('../../http/index.js')
const viewCache = () => import('../../view-cache/index.js')

/** By class name. A plugin's code is imported only when YAML names one of its events. */
export const FRAMEWORK_EVENTS: Record<string, () => Promise<EventClass>> = {
  ApplicationBooted: async () => ApplicationBooted,
  RequestReceived: async () => (await http()).RequestReceived,
  Http401: async () => (await http()).Http401,
  Http403: async () => (await http()).Http403,
  Http404: async () => (await http()).Http404,
  Http500: async () => (await http()).Http500,
  QueryExecuted: async () => (await import('../../orm/index.js')).QueryExecuted,
  RateLimitExceeded: async () => (await import('../../rate-limit/index.js')).RateLimitExceeded,
  ViewCacheHit: async () => (await viewCache()).ViewCacheHit,
  ViewCacheMiss: async () => (await viewCache()).ViewCacheMiss,
}
