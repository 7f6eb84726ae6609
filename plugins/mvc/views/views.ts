import { MyelinError, providedBy, suggest } from '../../../kernel/index.js'
import type { ViewFormat } from '../extensions.js'
import { Rendering, type ViewWrapper } from './rendering.js'
import type { ViewFile, ViewFiles } from './view-files.js'
import type { ViewOptions } from './view.js'

/** Renders views, for a response or for anything else, such as a mail. */
@providedBy('mvc')
export class Views {
  readonly #files: ViewFiles
  readonly #formats: Map<string, ViewFormat>
  readonly #wrappers: ViewWrapper[]

  /** @internal */
  constructor(files: ViewFiles, formats: ViewFormat[], wrappers: ViewWrapper[]) {
    this.#files = files
    this.#formats = new Map(formats.map((format) => [format.name, format]))
    this.#wrappers = wrappers
  }

  async render(options: ViewOptions): Promise<string | Buffer> {
    const { data = {}, request } = options
    const format = this.format(options.format ?? 'html')
    const html = this.format('html')
    const page = this.#readPage(options, format)
    const layout = format.usesLayout ? this.#readLayout(options.layout, html) : undefined
    return this.#wrap(new Rendering(format, page, layout, data, request, this.#files, html), 0)
  }

  format(name: string): ViewFormat {
    const format = this.#formats.get(name)
    if (format) return format
    throw new MyelinError(
      'E_VIEW_FORMAT',
      `there is no view format "${name}".${suggest(name, this.#formats.keys())}`,
    )
  }

  #wrap(rendering: Rendering, depth: number): Promise<string | Buffer> {
    if (depth === this.#wrappers.length) return rendering.run()
    return this.#wrappers[depth].wrap(rendering, () => this.#wrap(rendering, depth + 1))
  }

  #readPage({ page = 'index', folder }: ViewOptions, { extension }: ViewFormat): ViewFile {
    if (!extension) return { file: '', source: '' }
    const file = folder ? `${folder}/${page}${extension}` : `${page}${extension}`
    return { file, source: this.#files.read(file) }
  }

  #readLayout(name: ViewOptions['layout'], { extension }: ViewFormat): ViewFile | undefined {
    if (name === false) return undefined
    const file = `layouts/${name ?? 'default'}${extension}`
    if (name == null && !this.#files.has(file)) return undefined
    return { file, source: this.#files.read(file) }
  }
}
