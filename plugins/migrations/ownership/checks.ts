import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import { inspectTable } from '../inspect/index.js'
import type { Survey } from '../model-tables.js'

/** The refusal to change a table that may or may not be the plugin's. */
export function unknownOwner(table: string, plugin: string): MyelinError {
  const lines = [
    `No migration was written: the migrations do not show whether the table "${table}" belongs to the plugin "${plugin}".`,
    `If it does not, add needsTables: ['${table}'] to a migration of the plugin.`,
    `If it does, the plugin alone must call schema.createTable('${table}', ...) in an up(), with the name written out.`,
    'Or write this change by hand, with "myelin make:migration".',
  ]
  return new MyelinError('E_DIFF', lines.join('\n  '))
}

/** Refuses to write into a plugin a column that only the application's model of its table has. */
export async function checkAddedColumns(db: Database, survey: Survey, plugin: string) {
  for (const [table, columns] of survey.addedColumns) {
    if (survey.owners.get(table) !== plugin) continue
    const current = (await inspectTable(db, table))?.columns ?? []
    const missing = columns.find((column) => !current.some(({ name }) => name === column))
    if (!missing) continue
    throw new MyelinError(
      'E_DIFF',
      `"${table}.${missing}" is declared by the application, and not by the plugin "${plugin}". Add it first in a migration of the application, with "myelin make:migration".`,
    )
  }
}
