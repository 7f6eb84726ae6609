import { token } from '../../../kernel/index.js'
import type { Request } from '../../routing/index.js'
import { SafeHtml, type ViewFormat } from '../extensions.js'
import { withValues } from './view-context.js'
import type { ViewFile, ViewFiles } from './view-files.js'
import { View } from './view.js'

/**
 * Extension point: runs around every rendering, the first one bound outermost. It calls `next`, or
 * the steps itself.
 */
export interface ViewWrapper {
  wrap(rendering: Rendering, next: () => Promise<string | Buffer>): Promise<string | Buffer>
}
export const ViewWrapper = token<ViewWrapper>('ViewWrapper')

export interface RenderedView {
  view: View
  output: string | Buffer
}

/** A page and its layout, found and read but not yet rendered. */
export class Rendering {
  readonly #files: ViewFiles
  readonly #layoutFormat: ViewFormat

  /** @internal */
  constructor(
    readonly format: ViewFormat,
    readonly page: ViewFile,
    readonly layout: ViewFile | undefined,
    /** As it was given: the data, or a function that gives it. */
    readonly data: object,
    readonly request: Request | undefined,
    files: ViewFiles,
    layoutFormat: ViewFormat,
  ) {
    this.#files = files
    this.#layoutFormat = layoutFormat
  }

  /** Every partial. Where files are read only once, it is the same array each time. */
  get partials(): readonly ViewFile[] {
    return this.#files.readPartials()
  }

  /** The data. If a function was given, each call runs it. */
  async load(): Promise<object> {
    return typeof this.data === 'function' ? ((await this.data()) ?? {}) : this.data
  }

  async renderPage(data: object): Promise<RenderedView> {
    const view = new View(this.page.file, this.page.source, data, this.request)
    return { view, output: await this.format.render(view) }
  }

  /** Puts the page's output into the layout. Without a layout it gives that output. */
  async renderLayout(data: object, page: string | Buffer): Promise<RenderedView> {
    if (!this.layout) return { view: new View('', '', data, this.request), output: page }
    const context = withValues(data, { content: new SafeHtml(String(page)) })
    const view = new View(this.layout.file, this.layout.source, context, this.request)
    return { view, output: await this.#layoutFormat.render(view) }
  }

  /** @internal */
  async run(): Promise<string | Buffer> {
    const data = typeof this.data === 'function' ? await this.load() : this.data
    const { output } = await this.renderPage(data)
    return this.layout ? (await this.renderLayout(data, output)).output : output
  }
}
