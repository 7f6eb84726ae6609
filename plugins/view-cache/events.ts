import type { Request } from '../routing/index.js'

/** What the two events tell. The page does not wait for their listeners. */
export abstract class ViewCacheEvent {
  constructor(
    readonly format: string,
    /** The page's file below the views folder. Empty for a format without files. */
    readonly page: string,
    /** The key given to `cached()`. Undefined for a view that is cached automatically. */
    readonly key: string | undefined,
    readonly request: Request | undefined,
  ) {}
}

/** The cache saved the rendering of a page, or the call of a `cached()` function. */
export class ViewCacheHit extends ViewCacheEvent {}

/** The cache was asked for a page, and did not have it. */
export class ViewCacheMiss extends ViewCacheEvent {}
