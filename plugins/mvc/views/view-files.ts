import { MyelinError, readText } from '../../../kernel/index.js'
import type { ViewFolders } from './view-folders.js'

// Nothing hidden, nothing above the folder, and one spelling for each file.
const SEGMENT = /^(?!\.)[^\\:\p{Cc}]{1,200}$/u
const MAX_NAME_LENGTH = 1000

export interface ViewFile {
  /** Below a views folder, with its extension. Empty for a format without files. */
  readonly file: string
  readonly source: string
}

/** The text of the views. Production reads each file once; elsewhere an edit shows at once. */
export class ViewFiles {
  readonly #folders: ViewFolders
  readonly #readsOnce: boolean
  readonly #showsPaths: boolean
  /** What was last read under each name, and from where. */
  readonly #lastRead = new Map<string, { place: string; text: string }>()
  readonly #presence = new Map<string, boolean>()
  #partials: string[] | undefined
  #partialFiles: ViewFile[] | undefined

  constructor(folders: ViewFolders, environment: string) {
    this.#folders = folders
    this.#readsOnce = environment !== 'development' && environment !== 'test'
    this.#showsPaths = environment === 'development'
  }

  /** How messages name the file that `read()` used. */
  place(file: string): string {
    return this.#lastRead.get(file)?.place ?? file
  }

  read(file: string): string {
    const known = this.#readsOnce && this.#lastRead.get(file)
    if (known) return known.text
    this.#checkName(file)
    const path = this.#folders.find(file)
    if (!path) throw this.#missing(file)
    const place = this.#folders.display(path)
    const text = readText(path, place)
    this.#lastRead.set(file, { place, text })
    return text
  }

  /** Only for names that the framework chose, since production remembers every answer. */
  has(file: string): boolean {
    const known = this.#presence.get(file)
    if (known !== undefined) return known
    const isPresent = this.#folders.find(file) !== undefined
    if (this.#readsOnce) this.#presence.set(file, isPresent)
    return isPresent
  }

  /** The templates in partials/. In production it is the same array each time. */
  partials(): string[] {
    if (this.#partials) return this.#partials
    const files = this.#folders
      .list('partials')
      .filter((file) => file.endsWith('.hbs') && !file.includes('/.'))
    if (this.#readsOnce) this.#partials = files
    return files
  }

  readPartials(): ViewFile[] {
    if (this.#partialFiles) return this.#partialFiles
    const files = this.partials().map((file) => ({ file, source: this.read(file) }))
    if (this.#readsOnce) this.#partialFiles = files
    return files
  }

  #checkName(file: string): void {
    const isValid =
      file.length <= MAX_NAME_LENGTH && file.split('/').every((segment) => SEGMENT.test(segment))
    if (isValid) return
    const message = `${JSON.stringify(file)} is not the name of a file in the views folder.`
    throw this.#as404(new MyelinError('E_VIEW_NAME', message))
  }

  #missing(file: string): MyelinError {
    const [own, ...others] = this.#folders
      .candidatesFor(file)
      .map((path) => this.#folders.display(path))
    const searched = others.length ? ` Also searched: ${others.join(', ')}.` : ''
    const error = new MyelinError('E_VIEW_MISSING', `${own}: there is no such view.${searched}`)
    // The name of a document often comes from the URL. That of a template is the programmer's.
    return file.endsWith('.hbs') ? error : this.#as404(error)
  }

  #as404(error: MyelinError): MyelinError {
    return Object.assign(error, { status: 404, expose: this.#showsPaths })
  }
}
