import { Controller } from 'myelin/mvc'

export class PageController extends Controller {
  about() {
    return this.renderMarkdown(200, { title: 'About' }, 'about')
  }
}
