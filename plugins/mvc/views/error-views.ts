import type { Context } from 'koa'
import type { ErrorPage, Problem } from '../../http/index.js'
import { Request } from '../../routing/index.js'
import type { ViewFiles } from './view-files.js'
import type { ViewOptions } from './view.js'
import { Views } from './views.js'

const FOLDER = 'http_codes'

/** The application's error pages: http_codes/<status>, or else http_codes/error. */
export class ErrorViews implements ErrorPage {
  constructor(
    private readonly views: Views,
    private readonly files: ViewFiles,
  ) {}

  async render(problem: Problem, ctx: Context): Promise<string | undefined> {
    const pages = [String(problem.status), 'error']
    const layout = this.#hasTemplate('layouts/error') ? 'error' : undefined
    const options = { folder: FOLDER, layout, data: problem, request: Request.of(ctx) }

    const page = pages.find((name) => this.#hasTemplate(`${FOLDER}/${name}`))
    if (page) return String(await this.views.render({ ...options, page }))
    // A replacement of Views may keep its pages somewhere other than in files.
    const isReplaced = this.views.constructor !== Views
    return isReplaced ? this.#renderFirstOf(pages, options) : undefined
  }

  #hasTemplate(name: string): boolean {
    return this.files.has(name + this.views.format('html').extension)
  }

  async #renderFirstOf(pages: string[], options: ViewOptions): Promise<string | undefined> {
    for (const page of pages) {
      try {
        return String(await this.views.render({ ...options, page }))
      } catch (error) {
        if (Object(error).code !== 'E_VIEW_MISSING') throw error
      }
    }
    return undefined
  }
}
