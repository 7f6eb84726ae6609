import type { Database } from '../../orm/index.js'
import { toleratingZeroDates } from '../inspect/mysql-zero-dates.js'
import { atomically } from './atomically.js'
import { SchemaEditor } from './schema-editor.js'

export interface EditorOptions {
  /** True by default. MySQL commits each change of the schema whatever this says. */
  transaction?: boolean
  onApplied?: (step: string) => unknown
}

/** Runs `work` on one connection, and in one transaction where the database can undo DDL. */
export function withEditor(
  db: Database,
  work: (schema: SchemaEditor) => Promise<void>,
  { transaction = true, onApplied }: EditorOptions = {},
): Promise<void> {
  const edit = () => work(new SchemaEditor(db, onApplied))
  const run = db.dialect.name === 'mysql' ? () => toleratingZeroDates(db, edit) : edit
  return transaction ? atomically(db, run) : db.session(run)
}
