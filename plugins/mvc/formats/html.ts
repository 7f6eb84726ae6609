import type { ViewFormat } from '../extensions.js'
import { TemplateEngine } from '../templates/template-engine.js'
import type { TemplateExtensions } from '../templates/template-extensions.js'
import type { ViewFiles } from '../views/view-files.js'

export function htmlFormat(files: ViewFiles, getExtensions: () => TemplateExtensions): ViewFormat {
  let engine: TemplateEngine | undefined
  const load = async () => {
    const { default: handlebars } = await import('handlebars')
    return (engine ??= new TemplateEngine(handlebars, files, getExtensions()))
  }
  return {
    name: 'html',
    contentType: 'text/html; charset=utf-8',
    extension: '.hbs',
    usesLayout: true,
    render: (view) => (engine ? engine.render(view) : load().then((loaded) => loaded.render(view))),
  }
}
