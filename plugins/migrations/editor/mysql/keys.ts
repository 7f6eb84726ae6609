import { type Database, Ddl, type ForeignKeyDefinition } from '../../../orm/index.js'
import { standInSql } from '../../inspect/constraints/mysql.js'
import { type Clause, listedIn, nameOf } from '../../inspect/definitions.js'
import { groups } from '../../inspect/inspector.js'
import { definitionOf } from '../../inspect/mysql-definition.js'
import { is, tokensOf } from '../../inspect/tokens.js'
import { type ColumnChange, textRows } from '../alterer.js'
import { refusal } from '../options.js'

const INDEXES = `SELECT index_name, GROUP_CONCAT(column_name ORDER BY seq_in_index) FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ? GROUP BY index_name`

/**
 * MySQL cannot undo the drop of a foreign key, so this refuses one that could not be added again.
 * `alone` are the changes to its columns that the other end does not share.
 */
export async function checkRestorable(
  db: Database,
  table: string,
  key: Clause,
  alone: ColumnChange[],
): Promise<void> {
  const quote = (name: string) => db.dialect.quote(name)
  const refuse = (problem: string) =>
    refusal(table, `the foreign key "${nameOf(key)}" could not be kept: ${problem}.`)
  const stray = alone.find(({ before, after }) => before.type !== after.type)
  if (stray) throw refuse(`"${stray.before.name}" would no longer be of the type that it refers to`)

  const tokens = tokensOf(key.sql)
  const rest = tokens.slice(tokens.findIndex((token) => is(token, 'REFERENCES')) + 1)
  const bracket = rest.findIndex((token) => is(token, '('))
  const [parent, targets] = [rest.slice(0, bracket), rest.slice(bracket)].map((part) =>
    part.filter(({ kind }) => kind === 'name').map(({ text }) => quote(text)),
  )
  const columns = listedIn(key.sql).map((name) => `child.${quote(name)}`)
  const equal = columns.map((column, at) => `parent.${targets[at]} = ${column}`)
  const orphans = `SELECT 1 FROM ${quote(table)} AS child WHERE ${columns.join(' IS NOT NULL AND ')} IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM ${parent.join('.')} AS parent WHERE ${equal.join(' AND ')}) LIMIT 1`
  if ((await textRows(db, orphans)).length)
    throw refuse('some rows break it already. Correct them first')
}

/** The name of each index of a table, and its columns as one text. */
export const indexesOf = (db: Database, table: string): Promise<string[][]> =>
  textRows(db, INDEXES, table)

/**
 * When a foreign key is added again, InnoDB gives the key's name to the index that it once made for
 * it.
 */
export async function renamesBack(
  db: Database,
  table: string,
  earlier: string[][],
): Promise<string[]> {
  const present = await indexesOf(db, table)
  const isIn = (list: string[][], name: string) => list.some(([other]) => other === name)
  return earlier.flatMap(([name, columns]) => {
    const successor =
      !isIn(present, name) &&
      present.find(([other, own]) => own === columns && !isIn(earlier, other))
    return successor
      ? `RENAME INDEX ${db.dialect.quote(successor[0])} TO ${db.dialect.quote(name)}`
      : []
  })
}

/** Whether an index on these columns serves the key. */
export const leads = (key: ForeignKeyDefinition, indexed: string[]): boolean =>
  Ddl.columnsOf(key).every((column, at) => column === indexed[at])

/**
 * InnoDB wants an index for each foreign key. One that loses its last gets a stand-in, named as
 * InnoDB would. `parts` has a row for each column of each index, in order.
 */
export function dropIndexesSql(
  db: Database,
  parts: string[][],
  names: string[],
  keys: ForeignKeyDefinition[],
): string[] {
  const quote = (name: string) => db.dialect.quote(name)
  const left = groups(parts.filter(([index]) => !names.includes(index))).map((index) =>
    index.map(([, column]) => column),
  )
  const bare = keys.filter((key) => !left.some((columns) => leads(key, columns)))
  return [
    ...names.map((name) => `DROP INDEX ${quote(name)}`),
    ...bare.map((key) => `ADD INDEX ${quote(key.name)} (${Ddl.columnsOf(key).map(quote)})`),
  ]
}

export async function dropStandInSql(db: Database, table: string, key: ForeignKeyDefinition) {
  const exists = (await definitionOf(db, table)).includes(
    standInSql(db, key.name, Ddl.columnsOf(key)),
  )
  return exists ? [`DROP INDEX ${db.dialect.quote(key.name)}`] : []
}
