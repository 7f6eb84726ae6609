import { Ddl, type Dialect, type TableDefinition } from '../../../orm/index.js'
import { familyOf } from '../../inspect/index.js'
import { refusal } from '../hand-made/refusal.js'
import type { Located } from './locate.js'

type Place = [table: string, column: string]

const columnAt = (tables: TableDefinition[], [table, column]: Place) =>
  tables.find(({ name }) => name === table)?.columns.find(({ name }) => name === column)

/** What a column refers to, if it is in a foreign key. */
function targetOf(tables: TableDefinition[], [table, column]: Place): Place | undefined {
  const keys = tables.find(({ name }) => name === table)?.foreignKeys
  const key = keys?.find((each) => Ddl.columnsOf(each).includes(column))
  if (!key) return undefined
  return [key.references.table, Ddl.columnsOf(key.references)[Ddl.columnsOf(key).indexOf(column)]]
}

/**
 * MySQL needs both ends of a foreign key to be unsigned, or neither. A column that does not say
 * takes the sign of the one that it refers to.
 */
export function withSignsOfKeys(dialect: Dialect, { wanted, found }: Located): TableDefinition[] {
  if (dialect.name !== 'mysql') return wanted

  function isUnsigned(place: Place, path: unknown[] = []): boolean {
    const declared = columnAt(wanted, place)
    if (declared?.unsigned !== undefined) return declared.unsigned
    const target = targetOf(wanted, place)
    if (target && !path.includes(declared)) return isUnsigned(target, [...path, declared])
    return wasUnsigned(place)
  }

  function wasUnsigned(place: Place): boolean {
    const names = [place[1], columnAt(wanted, place)?.renamedFrom]
    return Boolean(found.get(place[0])?.columns.find(({ name }) => names.includes(name))?.unsigned)
  }

  return wanted.map((table) => ({
    ...table,
    columns: table.columns.map((column) => {
      const place: Place = [table.name, column.name]
      const follows = familyOf(column) === 'number' && targetOf(wanted, place)
      const changes = follows && isUnsigned(place) !== wasUnsigned(place)
      return changes ? { ...column, unsigned: isUnsigned(place) } : column
    }),
  }))
}

/** Refuses a foreign key whose ends are declared with different signs. */
export function checkSigns(tables: TableDefinition[]): void {
  for (const { name, columns } of tables) {
    for (const column of columns) {
      const place = targetOf(tables, [name, column.name])
      // Nothing is known here of a table that is not compared, such as a plugin's.
      const target = place && columnAt(tables, place)
      if (!target || !target.unsigned === !column.unsigned) continue
      throw refusal(
        `"${name}.${column.name}" would refer to "${place.join('.')}", but only one of them is unsigned`,
        'Give both the same "unsigned".',
      )
    }
  }
}
