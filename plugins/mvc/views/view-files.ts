import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, relative } from 'node:path'
import { type Application, MyelinError, readText } from '../../../kernel/index.js'

// Nothing hidden, nothing above the folder, and one spelling for each file.
const SEGMENT = /^(?!\.)[^\\:\p{Cc}]{1,200}$/u

export interface ViewFile {
  /** Below `views.path`, with its extension. Empty for a format without files. */
  readonly file: string
  readonly source: string
}

/** The text of the files in the views folder. Production reads each once; elsewhere an edit shows at once. */
export class ViewFiles {
  readonly #root: string
  readonly #isFixed: boolean
  readonly #texts = new Map<string, string>()
  readonly #optional = new Map<string, boolean>()
  #partials: string[] | undefined
  #partialFiles: ViewFile[] | undefined

  constructor(
    private readonly app: Application,
    path: string,
  ) {
    this.#root = app.path(path)
    this.#isFixed = app.environment !== 'development' && app.environment !== 'test'
  }

  /** How messages name a file. */
  place(file: string): string {
    return relative(this.app.root, join(this.#root, file)).replaceAll('\\', '/')
  }

  read(file: string): string {
    const known = this.#texts.get(file)
    if (known !== undefined) return known
    if (file.length > 1000 || !file.split('/').every((segment) => SEGMENT.test(segment))) {
      throw this.#notFound(
        'E_VIEW_NAME',
        `${JSON.stringify(file)} is not the name of a file in the views folder.`,
      )
    }
    if (!this.#isFile(file)) {
      const message = `${this.place(file)}: there is no such view.`
      // The name of a document often comes from the URL. That of a template is the programmer's.
      throw file.endsWith('.hbs')
        ? new MyelinError('E_VIEW_MISSING', message)
        : this.#notFound('E_VIEW_MISSING', message)
    }
    const text = readText(join(this.#root, file), this.place(file))
    if (this.#isFixed) this.#texts.set(file, text)
    return text
  }

  /** For names that the framework chose: the answer is remembered. */
  has(file: string): boolean {
    if (!this.#isFixed) return this.#isFile(file)
    if (!this.#optional.has(file)) this.#optional.set(file, this.#isFile(file))
    return this.#optional.get(file)!
  }

  /** The templates in partials/. In production it is the same array each time. */
  partials(): string[] {
    if (this.#partials) return this.#partials
    const folder = join(this.#root, 'partials')
    const names = existsSync(folder)
      ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
      : []
    const files = names
      .map((name) => `partials/${name.replaceAll('\\', '/')}`)
      .filter((file) => file.endsWith('.hbs') && !file.includes('/.'))
      .sort()
    return this.#isFixed ? (this.#partials = files) : files
  }

  readPartials(): ViewFile[] {
    if (this.#partialFiles) return this.#partialFiles
    const files = this.partials().map((file) => ({ file, source: this.read(file) }))
    return this.#isFixed ? (this.#partialFiles = files) : files
  }

  #isFile(file: string): boolean {
    try {
      return statSync(join(this.#root, file)).isFile()
    } catch (error) {
      if (/^(ENOENT|ENOTDIR|ENAMETOOLONG)$/.test((error as NodeJS.ErrnoException).code ?? ''))
        return false
      throw error
    }
  }

  #notFound(code: `E_${string}`, message: string): MyelinError {
    const expose = this.app.environment === 'development'
    return Object.assign(new MyelinError(code, message), { status: 404, expose })
  }
}
