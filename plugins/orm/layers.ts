import { provideTableCreator } from './connection/table-creator.js'
import type { ModelClass } from './model/model-types.js'
import { provideRelations } from './model/relations.js'
import { RELATIONS } from './relations/index.js'

// A layer imports none above it, so what its public classes offer of those is handed down here.
provideRelations(RELATIONS)
provideTableCreator(async (db, models) => {
  const { createTables } = await import('./tables/create-tables.js')
  await createTables(db, models as ModelClass[])
})
