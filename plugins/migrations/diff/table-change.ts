import { MyelinError } from '../../../kernel/index.js'
import type { TableDefinition } from '../../orm/index.js'
import type { Attachment, InspectedColumn } from '../inspect/index.js'
import { isRetyped } from './columns.js'

export interface ComparedColumn extends InspectedColumn {
  /** Through how many foreign keys it takes the new type of a column that changes. */
  followsAt?: number
  /** It is generated anew, so it is dropped and added even though its name stays. */
  isRegenerated?: boolean
  /** What is dropped with it, and has no step of its own to come back by. */
  takesAlong?: Attachment[]
  /** All that was made by hand and is dropped with it, in words. */
  alsoLost?: string[]
}

export type ColumnPair = [from: ComparedColumn, to: ComparedColumn]

/** Old name and new name, in an order in which each new name is free. */
export type Renames = [from: string, to: string][]

/**
 * A `renamedFrom` counts only while its new name is free, so it may stay in the model once it has
 * been applied.
 */
function renamesOf(from: TableDefinition, to: TableDefinition): Renames {
  const renames: Renames = []
  const taken = new Set(from.columns.map(({ name }) => name))
  const movable = new Set(taken)
  const next = () =>
    to.columns.filter(({ name, renamedFrom }) => !taken.has(name) && movable.has(renamedFrom ?? ''))
  for (let ready = next(); ready.length; ready = next()) {
    const [{ name, renamedFrom }] = ready
    const rival = ready.find((other) => other.name !== name && other.renamedFrom === renamedFrom)
    if (rival) {
      const both = `"${to.name}.${name}" and "${to.name}.${rival.name}"`
      throw new MyelinError(
        'E_DIFF',
        `${both} are both renamed from "${renamedFrom}". Keep one renamedFrom.`,
      )
    }
    renames.push([renamedFrom!, name])
    taken.add(name).delete(renamedFrom!)
    movable.delete(renamedFrom!)
  }
  return renames
}

/** One table before and after a migration, and which of its columns are the same ones. */
export class TableChange {
  readonly name: string
  readonly kept: ColumnPair[] = []
  readonly dropped: ComparedColumn[] = []
  readonly added: ComparedColumn[]

  constructor(
    readonly from: TableDefinition,
    readonly to: TableDefinition,
    readonly renames: Renames = renamesOf(from, to),
  ) {
    this.name = to.name
    for (const column of from.columns as ComparedColumn[]) {
      const renamed = renames.find(([old]) => old === column.name)?.[1]
      const displaced = renames.some(([, name]) => name === column.name)
      const name = renamed ?? (displaced ? undefined : column.name)
      const successor = to.columns.find((candidate) => candidate.name === name)
      if (successor && !column.isRegenerated) this.kept.push([column, successor])
      else this.dropped.push(column)
    }
    this.added = to.columns.filter(
      (column) => !this.kept.some(([, successor]) => successor === column),
    )
  }

  /** What a column is called afterwards. Undefined if it is dropped. */
  newName(name: string): string | undefined {
    return this.kept.find(([column]) => column.name === name)?.[1].name
  }

  /** Whether a column, by its old name, is dropped or changes its type. */
  disturbs(name: string): boolean {
    const pair = this.kept.find(([column]) => column.name === name)
    return !pair || isRetyped(...pair)
  }

  reversed(): TableChange {
    const renames: Renames = this.renames.map(([from, to]) => [to, from])
    return new TableChange(this.to, this.from, renames.reverse())
  }
}
