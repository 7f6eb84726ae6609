import type { Context } from 'koa'

/** Plain data only, so that these events can be logged and queued. */
abstract class RequestEvent {
  readonly method: string
  /** As the client sent it, without the query. */
  readonly path: string
  readonly ip: string
  readonly requestId: string

  constructor(ctx: Context) {
    this.method = ctx.method
    this.path = pathOf(ctx)
    this.ip = ctx.ip
    this.requestId = ctx.requestId
  }
}

export function pathOf(ctx: Context): string {
  return ctx.originalUrl.split('?', 1)[0]
}

/** Emitted before any middleware runs. */
export class RequestReceived extends RequestEvent {}
export class Http401 extends RequestEvent {}
export class Http403 extends RequestEvent {}
export class Http404 extends RequestEvent {}

export class Http500 extends RequestEvent {
  constructor(
    ctx: Context,
    /** What was thrown, if anything was. */
    readonly error?: unknown,
  ) {
    super(ctx)
  }
}

export const HTTP_EVENTS = [RequestReceived, Http401, Http403, Http404, Http500]
