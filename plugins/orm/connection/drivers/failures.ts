import { messageOf } from '../../../../kernel/index.js'
import { CheckConstraintError } from '../../errors/check-constraint-error.js'
import { ConnectionError } from '../../errors/connection-error.js'
import { DatabaseTimeoutError } from '../../errors/database-timeout-error.js'
import { DeadlockError } from '../../errors/deadlock-error.js'
import { ForeignKeyConstraintError } from '../../errors/foreign-key-constraint-error.js'
import { NotNullConstraintError } from '../../errors/not-null-constraint-error.js'
import { QueryError } from '../../errors/query-error.js'
import { TransactionAbortedError } from '../../errors/transaction-aborted-error.js'
import { UniqueConstraintError } from '../../errors/unique-constraint-error.js'

const CONSTRAINTS = {
  unique: UniqueConstraintError,
  foreignKey: ForeignKeyConstraintError,
  notNull: NotNullConstraintError,
  check: CheckConstraintError,
}
const NAME = '"(?:[^"]|"")+"|`(?:[^`]|``)+`|[\\p{L}\\d_$]+'
const VERB = String.raw`(?:insert|replace)\b[a-z\s]*?\binto|update(?:\s+or\s+\w+)?|delete\s+from`
const WRITTEN_TABLE = new RegExp(String.raw`^\s*(?:${VERB})\s+(?:(?:${NAME})\.)?(${NAME})`, 'iu')
/** Where SQLite, MySQL and MariaDB name a constraint in their messages. */
const CONSTRAINT_NAME =
  /CHECK constraint failed: (.+)|Check constraint '(.+)' is violated|CONSTRAINT `(.+?)` (?:failed|FOREIGN)/s

/** What a driver's error means, in terms that hold for every database. */
export type Failure = keyof typeof CONSTRAINTS | 'deadlock' | 'timeout' | 'aborted' | 'lost'

export function errorFor(
  failure: Failure | undefined,
  sql: string,
  cause: unknown,
  columns?: string[],
): Error {
  switch (failure) {
    case undefined:
      return new QueryError(messageOf(cause), sql, cause)
    case 'deadlock':
      return new DeadlockError(sql, cause)
    case 'aborted':
      return new TransactionAbortedError(cause)
    case 'timeout':
      return new DatabaseTimeoutError(`a statement was stopped: ${messageOf(cause)}`, cause)
    case 'lost':
      return new ConnectionError(
        `the connection to the database was lost: ${messageOf(cause)}`,
        cause,
      )
    default:
      return new CONSTRAINTS[failure]({
        sql,
        cause,
        // PostgreSQL tells the table of a deferred constraint, whose statement is the COMMIT.
        table: writtenTable(sql) ?? Object(cause).table,
        columns,
        constraint:
          failure === 'check' || failure === 'foreignKey' ? constraintOf(cause) : undefined,
      })
  }
}

function constraintOf(cause: unknown): string | undefined {
  return Object(cause).constraint ?? CONSTRAINT_NAME.exec(messageOf(cause))?.slice(1).find(Boolean)
}

export function writtenTable(sql: string): string | undefined {
  const name = WRITTEN_TABLE.exec(sql)?.[1]
  return name && unquote(name)
}

/** The columns and expressions between the brackets of a CREATE INDEX. */
export function partsOfIndex(sql: string): string[] {
  const parts: string[] = []
  let [depth, start] = [0, 0]
  for (const { 0: sign, index } of sql.matchAll(/'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|[(),]/g)) {
    if (sign === '(' && ++depth === 1) start = index + 1
    const isEnd = sign === ')' && --depth === 0
    if (isEnd || (sign === ',' && depth === 1)) {
      parts.push(sql.slice(start, index).trim())
      start = index + 1
    }
    if (isEnd) break
  }
  return parts
}

export function unquote(name: string): string {
  const [quote] = name
  return quote === '"' || quote === '`' ? name.slice(1, -1).replaceAll(quote + quote, quote) : name
}
