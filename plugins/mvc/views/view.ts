import type { Request } from '../../routing/index.js'

export interface ViewOptions {
  /** `html` by default. */
  format?: string
  /** A file in `folder`, without its extension. `index` by default. */
  page?: string
  /** Below the views folder. */
  folder?: string
  /** A file in layouts/, or false for none. By default it is `default`, if there is one. */
  layout?: string | false
  /** Or a function that gives it, and may be async. */
  data?: object
  request?: Request
}

/** One step of a rendering: a page, or the layout around it. */
export class View {
  /** Whether the output has come to depend on more than the data and the templates. */
  isPersonal = false
  /** The names of the constant shared data that it has read. */
  readonly constants: string[] = []
  readonly #request: Request | undefined

  /** @internal */
  constructor(
    /** The file below the views folder, with its extension. Empty for a format without files. */
    readonly file: string,
    readonly source: string,
    readonly data: object,
    request: Request | undefined,
  ) {
    this.#request = request
  }

  /** Reading it makes the view personal. */
  get request(): Request | undefined {
    this.isPersonal = true
    return this.#request
  }
}
