import type { Context, Middleware } from 'koa'
import { type HttpServer, mustFinish } from '../http/index.js'
import type { Readiness, Report } from './readiness.js'
import type { HealthSettings } from './settings.js'

/** Middleware and not routes, so that no filter, limiter or session stands before a probe. */
export function probes(
  server: HttpServer,
  readiness: Readiness,
  settings: HealthSettings,
): Middleware {
  async function answerReady(ctx: Context): Promise<void> {
    // Other probes share the run, so it must outlast this client.
    mustFinish()
    const report = server.isDraining ? undefined : await readiness.report()
    // The shutdown may have begun while the checks ran.
    answer(ctx, report && !server.isDraining ? report : { status: 'draining' })
  }

  return (ctx, next) => {
    const { path, method } = ctx
    if (path !== settings.live_path && path !== settings.ready_path) return next()
    if (method !== 'GET' && method !== 'HEAD') return next()
    return path === settings.live_path ? answer(ctx, { status: 'ok' }) : answerReady(ctx)
  }
}

function answer(ctx: Context, report: Report): void {
  ctx.status = report.status === 'ok' || report.status === 'degraded' ? 200 : 503
  ctx.set('Cache-Control', 'no-store')
  ctx.body = report
}
