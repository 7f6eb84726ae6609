import type { DeclaredClass } from '../schema/declarations.js'
import type { Database } from './database.js'

type TableCreator = (db: Database, models: readonly DeclaredClass[]) => Promise<void>

/** What a database leaves to the layer of tables above it. */
export let createTables: TableCreator

export function provideTableCreator(creator: TableCreator): void {
  createTables = creator
}
