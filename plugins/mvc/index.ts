export { Controller } from './controllers/controller.js'
export { SafeHtml, ViewData, ViewFormat, ViewHelper, type HelperCall } from './extensions.js'
export { HttpResponseStatus } from './controllers/http-response-status.js'
export { default } from './plugin.js'
export { type Rendering, ViewWrapper } from './views/rendering.js'
export {
  redirect,
  render,
  renderHtml,
  renderJson,
  renderMarkdown,
  renderXml,
} from './controllers/responses.js'
export type { View, ViewOptions } from './views/view.js'
export { Views } from './views/views.js'
