import type { Database } from '../connection/database.js'
import type { SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import { catalogOf } from './catalog.js'
import type { StoredTable } from './stored-table.js'

const TEXTUAL = ['string', 'text', 'enum']

/** Gives one spelling for all the texts that are equal. */
export type Spelling = (text: string) => string

const asItIs: Spelling = (text) => text

/** Whether the database keeps two rows from having one value of `key`. */
export function isUniqueIn(table: StoredTable, key: ColumnSchema): boolean {
  // MySQL compares a number with text as a number, so that 7 equals both "7" and "07".
  if (key.type === 'int' && table.column(key.name)?.isText) return false
  return table.uniqueKeyAmong([key]) !== undefined
}

export async function isUnique(db: Database, key: ColumnSchema): Promise<boolean> {
  return isUniqueIn(await catalogOf(db).table(key.table), key)
}

/**
 * Asks the database which of these texts are equal in the column, as "US" and "us" are where case
 * is ignored. Where only the very same texts are equal, it needs neither the texts nor a query.
 */
export async function spellingIn(
  db: Database,
  column: ColumnSchema,
  textsOf: () => string[],
): Promise<Spelling> {
  if (!TEXTUAL.includes(column.type)) return asItIs
  const collate = (await catalogOf(db).table(column.table)).column(column.name)?.collate
  const texts = collate ? [...new Set(textsOf())] : []
  if (!collate || texts.length < 2) return asItIs

  const values: SqlValue[] = []
  const list = db.dialect.textList(texts, (value) => db.dialect.placeholder(values.push(value)))
  const sql = `SELECT place, DENSE_RANK() OVER (ORDER BY ${collate('item')}) AS myelin_rank FROM ${list}`
  const byRank = new Map<unknown, string>()
  const spellings = new Map<string, string>()
  for (const [place, rank] of (await db.execute(sql, values, 'read')).rows) {
    const text = texts[Number(place) - 1]
    if (byRank.has(rank)) spellings.set(text, byRank.get(rank)!)
    else byRank.set(rank, text)
  }
  return (text) => spellings.get(text) ?? text
}
