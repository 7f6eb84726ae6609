import type { ForeignKeyDefinition } from './table-definition.js'

/** The columns at one end of a foreign key: give it the key, or its `references`. */
export function columnsOf(end: { column: string; columns?: string[] }): string[] {
  return end.columns ?? [end.column]
}

/** The two ends of a foreign key, as its definition has them. */
export function keyEnds(
  columns: readonly string[],
  table: string,
  targets: readonly string[],
): Pick<ForeignKeyDefinition, 'column' | 'columns' | 'references'> {
  const endOf = (names: readonly string[]) => ({
    column: names[0],
    ...(names.length > 1 && { columns: [...names] }),
  })
  return { ...endOf(columns), references: { table, ...endOf(targets) } }
}
