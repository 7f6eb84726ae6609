import { MyelinError } from '../../../kernel/index.js'
import { databaseLabel } from '../schema/across-databases.js'
import type { DeclaredClass } from '../schema/declarations.js'
import { schemaOf } from '../schema/model-schema.js'
import { mainOf, namedDatabase } from './applications.js'
import type { Database } from './database.js'

type TableCreator = (db: Database, models: readonly DeclaredClass[]) => Promise<void>

/** What a database leaves to the layer of tables above it. */
let createIn: TableCreator

export function provideTableCreator(creator: TableCreator): void {
  createIn = creator
}

/** A main database hands the models of its named ones on to those. A named one takes only its own. */
export async function createTables(db: Database, models: readonly DeclaredClass[]): Promise<void> {
  const main = mainOf(db)
  const groups = new Map<Database, DeclaredClass[]>()
  for (const model of models) {
    const schema = schemaOf(model)
    const { name, database } = schema
    const home = database === undefined ? main : namedDatabase(main, database, name)
    if (db !== main && db !== home)
      throw new MyelinError('E_TABLE', `${name} is in ${databaseLabel(schema)}. Create it there.`)
    groups.set(home, [...(groups.get(home) ?? []), model])
  }
  for (const [home, group] of groups) await createIn(home, group)
}
