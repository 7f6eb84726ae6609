import { type Application, MyelinError, suggest } from '../../kernel/index.js'
import { SafeHtml, ViewFormat } from './extensions.js'
import { htmlFormat } from './formats/html.js'
import { jsonFormat } from './formats/json.js'
import { markdownFormat } from './formats/markdown.js'
import { xmlFormat } from './formats/xml.js'
import type { ViewSettings } from './settings.js'
import { ViewFiles } from './view-files.js'
import { View, type ViewOptions } from './view.js'

/** Renders views, for a response or for anything else, such as a mail. */
export class Views {
  readonly #files: ViewFiles
  readonly #formats: Map<string, ViewFormat>

  /** @internal */
  constructor(app: Application, settings: ViewSettings) {
    this.#files = new ViewFiles(app, settings.path)
    const builtIn = [htmlFormat(app, this.#files), markdownFormat(settings.markdown_html), jsonFormat, xmlFormat]
    const formats = [...builtIn, ...app.container.getAll(ViewFormat)]
    this.#formats = new Map(formats.map((format) => [format.name, format]))
  }

  async render(options: ViewOptions): Promise<string | Buffer> {
    const { page = 'index', folder, data = {}, request } = options
    const format = this.format(options.format ?? 'html')
    const file = format.extension ? `${folder ? `${folder}/` : ''}${page}${format.extension}` : ''
    const output = await format.render(new View(file, file && this.#files.read(file), data, request))
    const layout = format.usesLayout && this.#layoutFile(options.layout)
    if (!layout) return output
    const context = withContent(data, new SafeHtml(String(output)))
    return this.format('html').render(new View(layout, this.#files.read(layout), context, request))
  }

  format(name: string): ViewFormat {
    const format = this.#formats.get(name)
    if (format) return format
    throw new MyelinError('E_VIEW_FORMAT', `there is no view format "${name}".${suggest(name, this.#formats.keys())}`)
  }

  /** @internal */
  hasTemplate(name: string): boolean {
    return this.#files.has(name + this.format('html').extension)
  }

  #layoutFile(layout: ViewOptions['layout']): string | false {
    const name = layout ?? (this.hasTemplate('layouts/default') && 'default')
    return name !== false && `layouts/${name}${this.format('html').extension}`
  }
}

function withContent(data: object, content: SafeHtml): object {
  // A copy would lose the getters of a class.
  if (data.constructor === Object) return { ...data, content }
  return new Proxy({}, { get: (_, name) => (name === 'content' ? content : Reflect.get(data, name)) })
}
