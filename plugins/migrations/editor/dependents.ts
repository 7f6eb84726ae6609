import type { Database } from '../../orm/index.js'
import { type InspectedTable, attachmentsOf, describe, referencesTo } from '../inspect/index.js'
import { refusal } from './options.js'

export async function checkUnreferenced(
  db: Database,
  table: string,
  column: string,
): Promise<void> {
  const link = (await referencesTo(db, table)).find(({ target }) => target === column)
  if (link)
    throw refusal(
      table,
      `"${link.table}.${link.column}" refers to "${column}". Drop that foreign key first.`,
    )
}

export async function checkUnused(
  db: Database,
  table: InspectedTable,
  column: string,
  change: 'drop' | 'rename',
) {
  const all = await attachmentsOf(db, table)
  const user = all.find(
    ({ columns, blocks }) => columns.includes(column) && blocks?.includes(change),
  )
  if (!user) return
  throw refusal(
    table.name,
    `"${column}" is used by ${describe(user)}. Drop that first, and create it anew after.`,
  )
}
