import { type Database, type DialectName, QueryError } from '../../../orm/index.js'
import { definitionsOf, bracketed, mentions, unwrapped } from '../../inspect/definitions.js'
import { select } from '../../inspect/inspector.js'
import { definitionOf } from '../../inspect/mysql-definition.js'
import { toleratingZeroDates } from '../../inspect/mysql-zero-dates.js'
import { tokensOf } from '../../inspect/tokens.js'
import { refusal } from '../hand-made/refusal.js'
import type { TableChange } from '../table-change.js'

/** Gives one text for all the ways to write a condition that the database does not tell apart. */
type Respell = (db: Database, table: string, sql: string) => Promise<string>

const PROBE = 'myelin_condition'

/** Without the case of names and keywords, quotes, spaces, comments and MySQL's character sets. */
export function wordsOf(sql: string, mysql = false): string {
  const tokens = tokensOf(unwrapped(sql.trim(), mysql), { backslashes: mysql }).filter(
    ({ kind, text }, at, all) =>
      !(kind === 'word' && text[0] === '_' && all[at + 1]?.kind === 'string'),
  )
  return JSON.stringify(
    tokens.map(({ kind, text }) => (kind === 'string' ? [text] : text.toLowerCase())),
  )
}

const RESPELL: Record<DialectName, Respell> = {
  // It keeps a condition as it was written.
  sqlite: async (_db, _table, sql) => wordsOf(sql),

  // A plan shows the condition with its casts worked out. Nothing is run.
  async postgres(db, table, sql) {
    const query = `SELECT (${sql}\n) FROM ${db.dialect.quoteTable(table)} WHERE false`
    const lines = await select<[string]>(db, `EXPLAIN (VERBOSE, COSTS OFF) ${query}`)
    return lines
      .map(([line]) => line)
      .filter((line) => !line.startsWith('Query Identifier'))
      .join('\n')
  },

  mysql: (db, table, sql) =>
    toleratingZeroDates(db, async () => {
      const source = `SELECT * FROM ${db.dialect.quoteTable(table)} LIMIT 0`
      await db.execute(
        `CREATE TEMPORARY TABLE ${PROBE} (CONSTRAINT ${PROBE} CHECK (${sql}\n)) ${source}`,
      )
      try {
        const { definitions } = definitionsOf(`(${(await definitionOf(db, PROBE)).join()})`, true)
        return wordsOf(bracketed(definitions.at(-1)!.clauses[0].sql, true)[0], true)
      } finally {
        await db.execute(`DROP TEMPORARY TABLE ${PROBE}`)
      }
    }),
}

/** Compares the conditions that a model declares for one table with those that the database has. */
export class Conditions {
  readonly #spellings = new Map<string, string>()

  /** `listed` is the name under which the table is listed. */
  constructor(
    private readonly db: Database,
    private readonly listed: string,
    private readonly change: TableChange,
  ) {}

  async areSame(found: string, declared: string): Promise<boolean> {
    if (found === declared) return true
    // The table cannot be asked about a column that it does not have yet.
    const { added, renames } = this.change
    const coming = [...added.map(({ name }) => name), ...renames.map(([, name]) => name)]
    if (coming.some((name) => mentions(declared, name))) return false
    return (await this.#spelling(found)) === (await this.#spelling(declared))
  }

  async #spelling(sql: string): Promise<string> {
    const { db } = this
    try {
      const spelling =
        this.#spellings.get(sql) ?? (await RESPELL[db.dialect.name](db, this.listed, sql))
      this.#spellings.set(sql, spelling)
      return spelling
    } catch (error) {
      if (!(error instanceof QueryError)) throw error
      throw refusal(
        `The condition "${sql}" of "${this.change.name}" could not be compared`,
        `The database said: ${error.message}`,
      )
    }
  }
}
