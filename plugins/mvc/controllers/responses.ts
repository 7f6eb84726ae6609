import { MyelinError } from '../../../kernel/index.js'
import { ActionResponse, type Request } from '../../routing/index.js'
import type { ViewOptions } from '../views/view.js'
import { Views } from '../views/views.js'

type Layout = ViewOptions['layout']

class ViewResponse extends ActionResponse {
  constructor(
    readonly status: number,
    readonly view: ViewOptions,
  ) {
    super()
  }

  async send(request: Request): Promise<void> {
    const views = request.app.container.get(Views)
    const body = await views.render(Object.assign({}, this.view, { request }))
    const { response } = request.ctx
    response.status = this.status
    response.set('Content-Type', views.format(this.view.format ?? 'html').contentType)
    response.body = body
  }
}

class Redirect extends ActionResponse {
  constructor(
    readonly url: string,
    readonly status: number,
  ) {
    super()
  }

  send({ ctx }: Request): void {
    ctx.status = this.status
    ctx.redirect(this.url)
  }
}

/** Answers with a view of any format. */
export function render(status: number, view: Omit<ViewOptions, 'request'>): ActionResponse {
  return new ViewResponse(status, view)
}

/** `page` is taken from the top of the views folder, as in `posts/show`. */
export function renderHtml(
  status: number,
  data?: object,
  page?: string,
  layout?: Layout,
): ActionResponse {
  return render(status, { data, page, layout })
}

/** `data` goes to the layout. A page that does not exist is a 404. */
export function renderMarkdown(
  status: number,
  data?: object,
  page?: string,
  layout?: Layout,
): ActionResponse {
  return render(status, { format: 'markdown', data, page, layout })
}

export function renderJson(status: number, data?: object): ActionResponse {
  return render(status, { format: 'json', data })
}

export function renderXml(status: number, data?: object): ActionResponse {
  return render(status, { format: 'xml', data })
}

/**
 * Goes wherever `url` leads, so never pass it unchecked input. Null, the URL of an unknown route,
 * is an error.
 */
export function redirect(
  url: string | null,
  status: 301 | 302 | 303 | 307 | 308 = 302,
): ActionResponse {
  if (url) return new Redirect(url, status)
  throw new MyelinError(
    'E_REDIRECT',
    'there is no URL to redirect to. Check the name of the route.',
  )
}
