import { type Config, providedBy } from '../../kernel/index.js'

const MASK = '[redacted]'
const SECRET_KEY =
  /passw(or)?d|passphrase|secret|credential|cookie|authorization|(token|(api|private|access)[_-]?key)s?$|(^|[_.-])(pass|pwd|auth|jwt)$/i
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)[^\s/]+@/g
const QUERY_PAIR = /([?&])([\w.%[\]-]+)=[^\s&?]+/g
// Errors of HTTP clients carry the request's headers as one text.
const HEADER_LINE = /\b((?:authorization|cookie|x-api-key): *)[^\r\n]+/gi
const BEARER = /\b(Bearer +)[\w.~+/=-]{16,}/gi
const MAX_DEPTH = 100
// A shorter secret, such as "root", is also an ordinary word.
const MIN_MASKED_LENGTH = 8

/**
 * Masks secrets: values under telling keys, credentials in URLs, and the application's own secret
 * settings.
 */
@providedBy('logging')
export class Redactor {
  readonly #extraKeys: Set<string>
  readonly #values: string[]

  /** Without a config, it knows the telling keys and patterns alone. */
  constructor(config?: Config) {
    this.#extraKeys = new Set(
      (config?.get<string[]>('logging.redact') ?? []).map((key) => key.toLowerCase()),
    )
    this.#values = (config?.entries() ?? [])
      .filter((entry) => entry.secret)
      .flatMap((entry) => entry.value)
      .filter(
        (value): value is string => typeof value === 'string' && value.length >= MIN_MASKED_LENGTH,
      )
      // Longest first, for one secret may hold another.
      .sort((a, b) => b.length - a.length)
  }

  /** A copy of JSON data with its secrets masked. `key` is the name that it goes by. */
  redact(value: unknown, key = ''): unknown {
    return this.#walk(value, key, 0)
  }

  #walk(value: unknown, key: string, depth: number): unknown {
    if (value == null || typeof value === 'boolean') return value
    if (this.#isSecret(key)) return MASK
    if (typeof value === 'string') return this.#redactText(value)
    if (typeof value !== 'object') return value
    if (depth > MAX_DEPTH) return '[too deep]'
    if (Array.isArray(value)) return value.map((item) => this.#walk(item, '', depth + 1))
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [name, this.#walk(member, name, depth + 1)]),
    )
  }

  #isSecret(key: string): boolean {
    return SECRET_KEY.test(key) || this.#extraKeys.has(key.toLowerCase())
  }

  #redactText(text: string): string {
    return this.#values
      .reduce((rest, secret) => rest.replaceAll(secret, MASK), text)
      .replace(URL_PASSWORD, `$1${MASK}@`)
      .replace(HEADER_LINE, `$1${MASK}`)
      .replace(BEARER, `$1${MASK}`)
      .replace(QUERY_PAIR, (pair, sign, name: string) => {
        const isSecret = name.split(/[[\]]|%5[bd]/i).some((part) => this.#isSecret(part))
        return isSecret ? `${sign}${name}=${MASK}` : pair
      })
  }
}
