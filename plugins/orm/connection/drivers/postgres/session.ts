import type { DatabaseSettings } from '../../../settings.js'
import type { Address } from '../../address/address.js'

const identifier = (name: string) => `"${name.replaceAll('"', '""')}"`
const literal = (text: string) => `E'${text.replace(/['\\]/g, '\\$&')}'`

/**
 * The settings that Myelin's statements run under, as SQL. A connection of its own gets them once.
 * A pooler lends its connections to other clients between transactions, so there they are made for
 * each transaction, and end with it.
 */
export class PostgresSession {
  readonly schema: string | undefined
  readonly #fixed: [name: string, value: string][] = [
    ['TimeZone', 'UTC'],
    ['DateStyle', 'ISO'],
    ['extra_float_digits', '3'],
    ['standard_conforming_strings', 'on'],
  ]
  /** Nothing leaves the limit to the server's own settings. */
  timeoutMs: number | undefined

  constructor(
    { schema }: Address,
    { query_timeout: seconds }: DatabaseSettings,
    public hasPooler: boolean,
  ) {
    this.schema = schema
    this.timeoutMs = seconds ? Math.ceil(seconds * 1000) : undefined
  }

  /** For a connection of its own. */
  get setUp(): string {
    return ['client_min_messages = warning', ...this.#assignments]
      .map((setting) => `SET ${setting}`)
      .join(';')
  }

  /** To follow BEGIN. Unlike a SELECT, these take no snapshot. */
  get forTransaction(): string[] {
    return this.#assignments.map((setting) => `SET LOCAL ${setting}`)
  }

  /** To be sent along with a statement outside a transaction, where SET LOCAL draws a warning. */
  get forStatement(): string[] {
    const settings = [...this.#fixed]
    if (this.timeoutMs !== undefined) settings.push(['statement_timeout', String(this.timeoutMs)])
    const calls = settings.map(([name, value]) => `set_config('${name}', '${value}', true)`)
    if (this.schema)
      calls.push(`set_config('search_path', ${literal(identifier(this.schema))}, true)`)
    return [`SELECT ${calls.join(', ')}`]
  }

  get #assignments(): string[] {
    const assignments = this.#fixed.map(([name, value]) => `${name} = '${value}'`)
    if (this.timeoutMs !== undefined) assignments.push(`statement_timeout = ${this.timeoutMs}`)
    if (this.schema) assignments.push(`search_path = ${identifier(this.schema)}`)
    return assignments
  }
}
