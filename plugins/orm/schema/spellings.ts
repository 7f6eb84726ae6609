import { type DeclaredClass, inherited } from './declarations.js'

/** What the models of one table call it and its columns. */
export interface Spellings {
  models: Set<string>
  /** The properties and declared names, by the column's name in lower case. */
  columns: Map<string, Set<string>>
}

const byTable = new Map<string, Spellings>()

/** A database's error names a table without its schema, and perhaps in another case. */
const bareName = (table: string) => table.slice(table.lastIndexOf('.') + 1).toLowerCase()

export function spellingsOf(table: string): Spellings | undefined {
  return byTable.get(bareName(table))
}

export function noteColumnSpellings(type: DeclaredClass, table: string): void {
  const spellings = spellingsOf(table) ?? { models: new Set(), columns: new Map() }
  byTable.set(bareName(table), spellings)
  spellings.models.add(type.name)
  for (const { name, property } of inherited(type).own.flatMap(({ columns }) => columns)) {
    const known = spellings.columns.get(name.toLowerCase()) ?? []
    spellings.columns.set(name.toLowerCase(), new Set([...known, name, property]))
  }
}
