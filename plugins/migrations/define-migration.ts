import type { SchemaEditor } from './editor/schema-editor.js'

/** The default export of a migration file. */
export interface Migration {
  up(schema: SchemaEditor): void | Promise<void>
  /** Undoes `up`. Without it, the migration cannot be rolled back. */
  down?(schema: SchemaEditor): void | Promise<void>
  /** `false` for statements that cannot run in a transaction, such as CREATE INDEX CONCURRENTLY. */
  transaction?: boolean
  /**
   * In a plugin: tables that others create, such as the application's `users`. It waits for them.
   */
  needsTables?: string[]
  /** In an application: the plugin's migration that this one runs in place of, as `plugin/name`. */
  replaces?: string
}

export function defineMigration(migration: Migration): Migration {
  return migration
}
