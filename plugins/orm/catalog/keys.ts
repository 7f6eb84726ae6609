import type { Database } from '../connection/database.js'
import type { SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import { type Key, partAt, partText } from '../schema/key.js'
import { catalogOf } from './catalog.js'
import type { StoredTable } from './stored-table.js'

const TEXTUAL = ['string', 'text', 'enum']

/** Gives one spelling for all the texts that are equal. */
type Spelling = (text: string) => string
export type Identity = (value: unknown) => string

const asItIs: Spelling = (text) => text

/** Whether the database keeps two rows from having one value of `key`. */
export function isUniqueIn(table: StoredTable, key: Key): boolean {
  return !readsTextAsNumber(table, key) && table.uniqueKeyAmong(key) !== undefined
}

/** MySQL compares a number with text as a number, so that 7 equals both "7" and "07". */
function readsTextAsNumber(table: StoredTable, key: Key): boolean {
  return key.some(({ type, name }) => type === 'int' && table.column(name)?.isText)
}

/** Whether a partial index keeps `key` unique among the rows in which `column` is NULL. */
export async function isUniqueWhereNull(db: Database, key: Key, column: ColumnSchema) {
  const table = await catalogOf(db).table(column.table)
  return !readsTextAsNumber(table, key) && table.isUniqueWhereNull(key, column.name)
}

export async function isUnique(db: Database, key: Key): Promise<boolean> {
  return key.length > 0 && isUniqueIn(await catalogOf(db).table(key[0].table), key)
}

/**
 * Gives one text for all the values that are equal in the columns of `key`. `valuesOf` lists every
 * value that it will be asked about. They may be values of another key, `valuesKey`.
 */
export async function identityIn(
  db: Database,
  key: Key,
  valuesOf: () => readonly unknown[],
  valuesKey = key,
): Promise<Identity> {
  const textAt = (value: unknown, at: number) => partText(valuesKey[at], partAt(key, value, at))
  const spellings: Spelling[] = []
  for (const [at, column] of key.entries()) {
    const textsOf = () => valuesOf().flatMap((value) => (value == null ? [] : textAt(value, at)))
    spellings.push(TEXTUAL.includes(column.type) ? await spellingIn(db, column, textsOf) : asItIs)
  }
  if (key.length === 1) return (value) => spellings[0](partText(valuesKey[0], value))
  return (value) => JSON.stringify(spellings.map((spelling, at) => spelling(textAt(value, at))))
}

/**
 * Asks the database which of these texts are equal in the column, as "US" and "us" are where case
 * is ignored. Where only the very same texts are equal, it needs neither the texts nor a query.
 */
async function spellingIn(
  db: Database,
  column: ColumnSchema,
  textsOf: () => string[],
): Promise<Spelling> {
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
