import type { Database } from '../../orm/index.js'
import { select } from './inspector.js'
import { unescapeMysql } from './tokens.js'

const EXPRESSIONS = `SELECT column_name, column_default FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = ? AND extra LIKE '%DEFAULT_GENERATED%'`
const CHECKS =
  'SELECT constraint_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()'
const MASK = '????'

/**
 * The columns, keys and checks of CREATE TABLE. Unlike information_schema, they have one form on
 * MariaDB and MySQL.
 */
export async function definitionOf(db: Database, table: string): Promise<string[]> {
  const [[, sql]] = await select<[string, string]>(
    db,
    `SHOW CREATE TABLE ${db.dialect.quote(table)}`,
  )
  const body = sql.split('\n').filter((line) => line.startsWith('  '))
  const lines = body.map((line) => line.trim().replace(/,$/, ''))
  return sql.includes(MASK) ? unmask(db, table, lines) : lines
}

/**
 * In an expression, MySQL shows a character of four bytes as four question marks. Its catalogue has
 * the bytes, each as a character, in text that is escaped once more.
 */
async function unmask(db: Database, table: string, lines: string[]): Promise<string[]> {
  const { dialect } = db
  const defaults = await select<string[]>(db, EXPRESSIONS, table)
  const checks = await select<string[]>(db, CHECKS)
  const expressions = [
    ...defaults.map(([name, sql]) => [`${dialect.quote(name)} `, sql]),
    ...checks.map(([name, sql]) => [`CONSTRAINT ${dialect.quote(name)} CHECK `, sql]),
  ]
  return lines.map((line) => {
    const bytes = expressions.find(([start]) => line.startsWith(start))?.[1]
    if (!bytes) return line
    const exact = unescapeMysql(Buffer.from(bytes, 'latin1').toString())
    return line.replace(exact.replace(/[\u{10000}-\u{10ffff}]/gu, MASK), () => exact)
  })
}
