import { MyelinError, suggest } from '../../../../kernel/index.js'
import type { Database } from '../../../orm/index.js'
import { type InspectedTable, inspectTable, listTables, listedName } from '../../inspect/index.js'
import { refusal } from '../options.js'

/** SQLite would also find a table by a name in another case, which the others would not. */
async function spelling(db: Database, name: string): Promise<string> {
  const isQualified = db.dialect.name === 'postgres' && String(name).includes('.')
  return (isQualified && (await listedName(db, name))) || name
}

/** The table, under the name by which it is listed. */
export async function findTable(db: Database, name: string): Promise<InspectedTable> {
  const names = await listTables(db)
  const listed = await spelling(db, name)
  if (names.includes(listed)) return (await inspectTable(db, listed))!
  throw new MyelinError(
    'E_SCHEMA_CHANGE',
    `There is no table "${name}".${suggest(String(name), names)}`,
  )
}

export async function checkFree(db: Database, name: string): Promise<void> {
  if (await listedName(db, name)) throw refusal(name, 'it exists already.')
}
