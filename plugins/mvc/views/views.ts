import { type Application, MyelinError, suggest } from '../../../kernel/index.js'
import { ViewFormat } from '../extensions.js'
import { htmlFormat } from '../formats/html.js'
import { jsonFormat } from '../formats/json.js'
import { markdownFormat } from '../formats/markdown.js'
import { xmlFormat } from '../formats/xml.js'
import { Rendering, ViewWrapper } from './rendering.js'
import type { ViewSettings } from '../settings.js'
import { ViewFiles } from './view-files.js'
import type { ViewOptions } from './view.js'

/** Renders views, for a response or for anything else, such as a mail. */
export class Views {
  readonly #files: ViewFiles
  readonly #formats: Map<string, ViewFormat>
  readonly #wrappers: ViewWrapper[]

  /** @internal */
  constructor(app: Application, settings: ViewSettings) {
    this.#files = new ViewFiles(app, settings.path)
    const builtIn = [
      htmlFormat(app, this.#files),
      markdownFormat(settings.markdown_html),
      jsonFormat,
      xmlFormat,
    ]
    const formats = [...builtIn, ...app.container.getAll(ViewFormat)]
    this.#formats = new Map(formats.map((format) => [format.name, format]))
    this.#wrappers = app.container.getAll(ViewWrapper)
  }

  async render(options: ViewOptions): Promise<string | Buffer> {
    const { page = 'index', folder, data = {}, request } = options
    const format = this.format(options.format ?? 'html')
    const file = format.extension ? `${folder ? `${folder}/` : ''}${page}${format.extension}` : ''
    const source = file && this.#files.read(file)
    const layoutFile = format.usesLayout && this.#layoutFile(options.layout)
    const layout = layoutFile
      ? { file: layoutFile, source: this.#files.read(layoutFile) }
      : undefined
    return this.#wrap(
      new Rendering(
        format,
        { file, source },
        layout,
        data,
        request,
        this.#files,
        this.format('html'),
      ),
      0,
    )
  }

  format(name: string): ViewFormat {
    const format = this.#formats.get(name)
    if (format) return format
    throw new MyelinError(
      'E_VIEW_FORMAT',
      `there is no view format "${name}".${suggest(name, this.#formats.keys())}`,
    )
  }

  /** @internal */
  hasTemplate(name: string): boolean {
    return this.#files.has(name + this.format('html').extension)
  }

  #wrap(rendering: Rendering, depth: number): Promise<string | Buffer> {
    if (depth === this.#wrappers.length) return rendering.run()
    return this.#wrappers[depth].wrap(rendering, () => this.#wrap(rendering, depth + 1))
  }

  #layoutFile(layout: ViewOptions['layout']): string | false {
    const name = layout ?? (this.hasTemplate('layouts/default') && 'default')
    return name !== false && `layouts/${name}${this.format('html').extension}`
  }
}
