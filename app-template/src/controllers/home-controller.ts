import { Controller } from 'myelin/mvc'

export class HomeController extends Controller {
  index() {
    return this.renderHtml(200, { title: 'Welcome' })
  }

  about() {
    return this.renderMarkdown(200, { title: 'About' }, 'about')
  }
}
