import { types } from 'node:util'
import type { Dialect, SqlValue } from '../dialects/dialect.js'
import { QueryError } from '../errors/query-error.js'
import { codeOf, splitAtPlaceholders } from './placeholders.js'

/** What `raw()` can bind. */
export type RawValue = SqlValue | bigint | Date

const TRANSACTION_CONTROL =
  /^\s*(begin(?!\s+not\s+atomic)|start\s+transaction|commit|end|abort|rollback(?!.*\bto\b))\b/is
const TRIGGER = /^\s*create\s+(temp\w*\s+)?trigger\b.*?;\s*end\b/is

/** Checks a statement that a user wrote with `?`, and gives it in the dialect's own form. */
export function rawStatement(dialect: Dialect, text: string, given: readonly RawValue[]) {
  const parts = splitAtPlaceholders(text, dialect.name)
  const code = codeOf(text, dialect.name)
  if (!Array.isArray(given)) throw new QueryError('raw() takes its values as an array', text)
  if (parts.length - 1 !== given.length) {
    throw new QueryError(
      `raw() got ${given.length} values for ${parts.length - 1} placeholders`,
      text,
    )
  }
  if (controlsTransaction(code)) {
    throw new QueryError(
      'raw() cannot begin or end a transaction. Use transaction() or beginTransaction()',
      text,
    )
  }
  // The servers refuse a second statement. SQLite would skip it in silence.
  if (dialect.name === 'sqlite' && /;\s*[^\s;]/.test(code.replace(TRIGGER, ''))) {
    throw new QueryError('raw() runs one statement at a time', text)
  }
  const values = Array.from(given, (value, index) => {
    const bound = bindable(dialect, value)
    if (bound !== undefined) return bound
    const kinds = 'a string, finite number, bigint, boolean, valid Date, Buffer or null'
    throw new QueryError(`value ${index + 1} of raw() must be ${kinds}`, text)
  })
  const sql = parts.reduce((head, part, position) => head + dialect.placeholder(position) + part)
  return { sql, values, isRead: onlyReads(code) }
}

/** `code` is a statement without its strings and comments. */
export function controlsTransaction(code: string): boolean {
  return TRANSACTION_CONTROL.test(code)
}

export function onlyReads(code: string): boolean {
  return /^[\s(]*(select|with)\b/i.test(code) && !/\b(insert|update|delete|into)\b/i.test(code)
}

function bindable(dialect: Dialect, value: unknown): SqlValue | undefined {
  if (
    value === null ||
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    Buffer.isBuffer(value)
  )
    return value
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined
  if (typeof value === 'bigint') return String(value)
  if (!types.isDate(value) || Number.isNaN(value.getTime())) return undefined
  return dialect.encodeOperand({ name: 'value', type: 'datetime' }, value)
}
