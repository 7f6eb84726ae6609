import { MyelinError } from '../../../../kernel/index.js'

const MAX_CHARACTERS = 60
const SEGMENT = /^[a-z][a-z\d]*([ _-][a-z\d]+)*$/i
const WORD_BREAK = /[ _-]|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/

/** A name such as `admin/BlogPost`, in whichever style it was typed. */
export class Name {
  /** The words of each folder, and last those of the name itself. */
  readonly #segments: string[][]

  /** A last word that repeats `kind`, as in `PostController`, is dropped if `dropsKind`. */
  constructor(
    private readonly typed: string,
    private readonly kind: string,
    dropsKind = false,
  ) {
    const segments = typed.trim().split(/[/\\:]/)
    if (typed.length > MAX_CHARACTERS || !segments.every((segment) => SEGMENT.test(segment))) {
      const rule = `Use up to ${MAX_CHARACTERS} ASCII letters, digits, "-" and "_", with "/" after a folder`
      throw this.refusal(`${rule}, and start each part with a letter: admin/blog-post.`)
    }
    this.#segments = segments.map((segment) =>
      segment.split(WORD_BREAK).map((word) => word.toLowerCase()),
    )
    const own = this.#segments.at(-1)!
    if (dropsKind && own.at(-1) === kind) own.pop()
    if (!own.length) throw this.refusal('Say what it is for.')
  }

  /** `BlogPost`. */
  get className(): string {
    return pascalCase(this.#segments.at(-1)!)
  }

  /** `Admin/BlogPost`, as YAML names a class. */
  get reference(): string {
    return this.#segments.map(pascalCase).join('/')
  }

  /** `admin/blog_post`, where a controller of this name has its views. */
  get viewFolder(): string {
    return this.reference
      .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_')
      .toLowerCase()
  }

  /** `admin/blog-post`, or the same with other separators. */
  join(betweenWords = '-', afterFolder = '/'): string {
    return this.#segments.map((words) => words.join(betweenWords)).join(afterFolder)
  }

  refusal(reason: string): MyelinError {
    return new MyelinError(
      'E_MAKE',
      `${JSON.stringify(this.typed)} cannot name a ${this.kind}. ${reason}`,
    )
  }
}

function pascalCase(words: string[]): string {
  return words.map((word) => word[0].toUpperCase() + word.slice(1)).join('')
}
