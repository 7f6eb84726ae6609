import type { Context } from 'koa'
import type { ErrorPage, Problem } from '../../http/index.js'
import { Request } from '../../routing/index.js'
import type { Views } from './views.js'

/** The application's error pages: http_codes/<status>, or else http_codes/error. */
export class ErrorViews implements ErrorPage {
  constructor(private readonly views: Views) {}

  async render(problem: Problem, ctx: Context): Promise<string | undefined> {
    const page = [String(problem.status), 'error'].find((name) =>
      this.views.hasTemplate(`http_codes/${name}`),
    )
    if (!page) return undefined
    const layout = this.views.hasTemplate('layouts/error') ? 'error' : undefined
    const request = Request.of(ctx)
    return String(
      await this.views.render({ folder: 'http_codes', page, layout, data: problem, request }),
    )
  }
}
