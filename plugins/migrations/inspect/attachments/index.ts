import type { Database } from '../../../orm/index.js'
import type { InspectedTable } from '../inspector.js'
import type { Attachment } from './attachment.js'
import { mysqlAttachments } from './mysql.js'
import { postgresAttachments } from './postgres.js'
import { sqliteAttachments } from './sqlite.js'

export { type Attachment, describe } from './attachment.js'

const READERS = {
  sqlite: sqliteAttachments,
  postgres: postgresAttachments,
  mysql: mysqlAttachments,
}

/**
 * All that depends on the columns of a table, but for its primary key and the foreign keys that
 * refer to it.
 */
export function attachmentsOf(db: Database, table: InspectedTable): Promise<Attachment[]> {
  return READERS[db.dialect.name](db, table)
}
