import { Ddl, type TableDefinition } from '../../orm/index.js'

/** Checks some columns or checks by themselves, as it would a table that has nothing else. */
export function checkPart(table: string, part: Partial<TableDefinition>): void {
  Ddl.checkDescription({
    name: table,
    columns: [],
    primaryKey: [],
    indexes: [],
    foreignKeys: [],
    ...part,
  })
}
