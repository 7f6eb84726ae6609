export { default } from './plugin.js'
export { type Migration, defineMigration } from './define-migration.js'
export {
  type MigrateOptions,
  type MigrationStatus,
  Migrator,
  type RollbackOptions,
  type SeedOptions,
} from './runner/migrator.js'
export { Schema } from './schema.js'
export type { SchemaEditor } from './editor/schema-editor.js'
