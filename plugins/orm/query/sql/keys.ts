import type { Bind, Dialect } from '../../dialects/dialect.js'
import type { ColumnSchema } from '../../schema/column.js'
import { type Key, keyText } from '../../schema/key.js'

export const NEVER = '1 = 0'

export type SqlOf = (column: ColumnSchema) => string

/** A table for FROM, UPDATE or DELETE, under a name that one identifier can refer to. */
export function tableAs(dialect: Dialect, table: string, alias = table): string {
  const quoted = dialect.quoteTable(table)
  if (alias === table && !table.includes('.')) return quoted
  const name = dialect.quote(alias)
  return quoted === name ? quoted : `${quoted} AS ${name}`
}

/** The test that a row has one of these values of a key, none of which is null. */
export function keyIn(
  { dialect, bind }: { dialect: Dialect; bind: Bind },
  key: Key,
  values: readonly unknown[],
  sqlOf: SqlOf = ({ name }) => dialect.quote(name),
  isNegated = false,
): string {
  if (values.length === 0) return NEVER
  const among = (column: ColumnSchema, parts: readonly unknown[]) =>
    dialect.inList(column, sqlOf(column), parts, bind, isNegated)
  if (key.length === 1) return among(key[0], values)

  // Unlike a list of row values, this compares each column as any other condition does.
  const leading = key.slice(0, -1)
  const groups = new Map<string, unknown[][]>()
  for (const parts of values as unknown[][]) {
    const text = keyText(leading, leading.length === 1 ? parts[0] : parts)
    if (groups.has(text)) groups.get(text)!.push(parts)
    else groups.set(text, [parts])
  }
  const tests = [...groups.values()].map((group) => {
    const equal = (column: ColumnSchema, at: number) =>
      dialect.compare(column, sqlOf(column), '=', group[0][at], bind, isNegated)
    if (group.length === 1) return `(${key.map(equal).join(' AND ')})`
    const lasts = group.map((parts) => parts.at(-1))
    return `(${[...leading.map(equal), among(key.at(-1)!, lasts)].join(' AND ')})`
  })
  return either(tests)
}

/** In halves, as SQLite takes no expression that is over a thousand deep. */
function either(tests: string[]): string {
  if (tests.length === 1) return tests[0]
  const half = tests.length >> 1
  return `(${either(tests.slice(0, half))} OR ${either(tests.slice(half))})`
}

/** The test that two keys are equal, column by column. */
export function keysEqual(left: Key, leftSql: SqlOf, right: Key, rightSql: SqlOf): string {
  return left.map((column, at) => `${leftSql(column)} = ${rightSql(right[at])}`).join(' AND ')
}
