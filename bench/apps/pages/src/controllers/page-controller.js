import { Controller, renderMarkdown } from 'myelin/mvc'

export class PageController extends Controller {
  index() {
    const items = [1, 2, 3, 4, 5].map((id) => ({ id, name: `Item ${id}` }))
    return this.renderHtml(200, { title: 'Page', items })
  }

  guide() {
    return renderMarkdown(200, { title: 'Guide' }, 'guide/index')
  }

  status() {
    return { ok: true }
  }
}
