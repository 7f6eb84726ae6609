import { MyelinError } from '../../../kernel/index.js'
import type {
  ActionResponse,
  MagicUrls,
  Request,
  RouteName,
  RouteUrl,
} from '../../routing/index.js'
import type { UrlArguments, UrlHelper } from '../../routing/index.js'
import { redirect, render, renderJson, renderXml } from './responses.js'
import type { ViewOptions } from '../views/view.js'

type Layout = ViewOptions['layout']

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type --
   the proxy below supplies these methods */
export interface Controller extends MagicUrls {}

/** An optional base class, with responses and URLs at hand. */
export class Controller {
  #request: Request | undefined

  /** The router calls it before the action. Call it yourself to test an action alone. */
  setRequest(request: Request): void {
    this.#request = request
  }

  protected get request(): Request {
    if (this.#request) return this.#request
    throw new MyelinError(
      'E_NO_REQUEST',
      `${this.constructor.name} has no request yet. Use it in an action.`,
    )
  }

  /** Where pages are found: `admin/user_profile` for `Admin/UserProfileController`. */
  protected get viewFolder(): string {
    return (this.#request?.route?.controller ?? this.constructor.name)
      .replace(/(?<=[^/])Controller$/, '')
      .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_')
      .toLowerCase()
  }

  /** Answers with a view of any format. */
  render(status: number, view: Omit<ViewOptions, 'request'>): ActionResponse {
    return render(status, { folder: this.viewFolder, ...view })
  }

  renderHtml(status: number, data?: object, page?: string, layout?: Layout): ActionResponse {
    return this.render(status, { data, page, layout })
  }

  /** `data` goes to the layout. A page that does not exist is a 404. */
  renderMarkdown(status: number, data?: object, page?: string, layout?: Layout): ActionResponse {
    return this.render(status, { format: 'markdown', data, page, layout })
  }

  renderJson(status: number, data?: object): ActionResponse {
    return renderJson(status, data)
  }

  renderXml(status: number, data?: object): ActionResponse {
    return renderXml(status, data)
  }

  /** Goes wherever `url` leads, so never pass it unchecked input. */
  redirect(...target: Parameters<typeof redirect>): ActionResponse {
    return redirect(...target)
  }

  urlFor<Name extends RouteName>(name: Name, ...params: UrlArguments<Name>): RouteUrl {
    return this.urlHelper().routePath(name, ...params)
  }

  urlForAbsolute<Name extends RouteName>(name: Name, ...params: UrlArguments<Name>): RouteUrl {
    return this.urlHelper().routeUrl(name, ...params)
  }

  routeExists(name: string): boolean {
    return this.urlHelper().routeExists(name)
  }

  urlHelper(): UrlHelper {
    return this.request.urls
  }
}

// At the end of the prototype chain, the proxy sees only the names that a controller lacks.
const magicUrls = new Proxy(
  {},
  {
    get(target, name, controller: Controller) {
      if (typeof name !== 'string' || !/.(Path|Url)$/.test(name))
        return Reflect.get(target, name, controller)
      return (params?: never) => controller.urlHelper()[name as `${string}Path`](params)
    },
  },
)
Object.setPrototypeOf(Controller.prototype, magicUrls)
