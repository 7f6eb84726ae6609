import { posix } from 'node:path'
import type { Router } from '../routing/index.js'
import type { OpenApi } from './open-api.js'
import { renderPage } from './page/page.js'
import { STYLESHEET } from './page/stylesheet.js'
import type { OpenApiSettings } from './settings.js'

/**
 * The routes have no names, so that generated types are the same wherever the plugin is on or off.
 */
export function serveDocument(router: Router, openApi: OpenApi, settings: OpenApiSettings): void {
  const links = {
    json: settings.json_path,
    stylesheet: posix.join(settings.page_path, 'style.css'),
  }
  const serve = (path: string, type: string, render: () => string) => {
    let cached = { count: -1, text: '' }
    router.get(
      path,
      ({ ctx }) => {
        // Routes and global filters are only ever added, so their number tells whether the text
        // still holds.
        const count = router.routes.length + router.globalFilters.length
        if (cached.count !== count) cached = { count, text: render() }
        ctx.type = type
        return cached.text
      },
      { filters: settings.filters, meta: { openapi: { hidden: true } } },
    )
  }
  serve(links.json, 'json', () => JSON.stringify(openApi.document()))
  serve(settings.page_path, 'html', () => {
    const [json, stylesheet] = [links.json, links.stylesheet].map((path) =>
      router.urls.pathTo(path),
    )
    return renderPage(openApi.document(), { json, stylesheet })
  })
  serve(links.stylesheet, 'css', () => STYLESHEET)
}
