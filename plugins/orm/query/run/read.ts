import { compile } from '../../catalog/compile.js'
import { databaseFor } from '../../connection/binding.js'
import type { Database, Result } from '../../connection/database.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { Expression, QueryData, QueryShape } from '../query-data.js'
import { SelectCompiler } from '../sql/compile-select.js'
import { decoderAt, type Selection, sharedName, withoutHidden } from '../sql/selection.js'
import { Statement } from '../sql/statement.js'
import { decoded } from './statements.js'

const allRows = (compiler: SelectCompiler) => ({ sql: compiler.rows() })

/** Compiles a query with `write`, which gives its SQL and whatever else the caller needs. */
export function compileSelect<Parts extends { sql: string }>(
  db: Database,
  query: QueryData,
  write: (compiler: SelectCompiler) => Parts,
) {
  checkLock(db, query.shape)
  return compile(db, 'read', (dialect) => {
    const statement = new Statement(dialect)
    const compiler = new SelectCompiler(statement, query)
    return { parts: write(compiler), values: statement.values, selection: compiler.selection }
  })
}

/** Compiles a query and runs it. */
export async function select<Parts extends { sql: string }>(
  db: Database,
  query: QueryData,
  write: (compiler: SelectCompiler) => Parts,
) {
  const compiled = compileSelect(db, query, write)
  const { parts, values, selection } = compiled instanceof Promise ? await compiled : compiled
  const result = await db.execute(parts.sql, values, query.shape.lock ? 'write' : 'read')
  return { parts, selection, result }
}

export async function readRows(query: QueryData): Promise<Record<string, unknown>[]> {
  const db = databaseFor(query.shape.schema)
  const { selection, result: whole } = await select(db, query, allRows)
  const result = withoutHidden(selection, whole)
  const cells = namesOf(selection, result)
    .map((name, index) => ({ name, index, decode: decoderAt(db.dialect, selection, index, name) }))
    .filter(({ index }) => !selection.cells.at(index)?.isHidden)
  return result.rows.map((row) =>
    Object.fromEntries(cells.map(({ name, index, decode }) => [name, decoded(decode, row[index])])),
  )
}

export async function readAggregate(query: QueryData, expression: Expression): Promise<unknown> {
  const db = databaseFor(query.shape.schema)
  const { parts, result } = await select(db, query, (compiler) => compiler.aggregate(expression))
  return decoded(
    parts.term.decode,
    result.rows[0][0] ?? (expression.aggregate === 'sum' ? '0' : null),
  )
}

export function namesOf(
  { cells, raws }: Selection,
  { columns, rows }: Result,
  added = 0,
): string[] {
  const names = cells.map((cell) => cell.name)
  if (raws.length === 0 || rows.length === 0) return names
  names.push(...columns.slice(cells.length, columns.length - added))
  // SQLite's driver merges values of the same name.
  if (names.length < cells.length + raws.length)
    throw sharedName(raws.map((item) => (item.kind === 'raw' ? item.sql : item.name)).join(', '))
  const repeated = names.find((name, index) => names.indexOf(name) !== index)
  if (repeated !== undefined) throw sharedName(repeated)
  return names
}

function checkLock(db: Database, { lock, schema }: QueryShape): void {
  if (lock && !db.inTransaction()) {
    throw new QueryUsageError(
      `A lock on ${schema.name} would end at once. Take it inside Model.transaction().`,
    )
  }
}
