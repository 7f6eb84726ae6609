import { withoutCast } from '../../schema/cast.js'
import type { ColumnSchema } from '../../schema/column.js'
import {
  type SaveStart,
  type Stateful,
  copyOfWritten,
  isStored,
  schemaOfModel,
  stateOf,
  storedValue,
} from './state.js'
import { isSame, snapshot } from './values.js'

/** Runs a save, from its first hook to its last, as the one that `previous()` tells of. */
export async function asLatestSave(models: readonly Stateful[], save: () => Promise<void>) {
  const states = models.map(stateOf)
  const earlier = states.map(({ saveStart }) => saveStart)
  const starts = states.map(
    (state): SaveStart =>
      (state.saveStart = {
        isStored: state.isStored,
        written: copyOfWritten(state),
        isUnderWay: true,
      }),
  )
  try {
    await save()
  } finally {
    states.forEach((state, at) => {
      starts[at].isUnderWay = false
      // This save was made by a hook. The hooks that follow belong to the save around it.
      if (earlier[at]?.isUnderWay) state.saveStart = earlier[at]
    })
  }
}

function previousRecord(model: Stateful, column: ColumnSchema): unknown {
  const { saveStart } = stateOf(model)
  if (!saveStart) return storedValue(model, column)
  return saveStart.isStored ? storedValue(model, column, saveStart) : undefined
}

/** A copy of what the column held before the latest save. */
export function previousValue(model: Stateful, name: string): unknown {
  const column = schemaOfModel(model).column(name)
  const record = previousRecord(model, column)
  if (record == null) return record
  const value = column.array
    ? (record as unknown[]).map((item) => snapshot(column, item))
    : plainValue(column, record)
  return column.cast ? column.cast.read(value) : value
}

function plainValue(column: ColumnSchema, record: unknown): unknown {
  return column.type === 'json' ? JSON.parse(record as string) : snapshot(column, record)
}

/** Whether the latest save has changed this column, or else any. */
export function wasChanged(model: Stateful, name: string | undefined): boolean {
  const schema = schemaOfModel(model)
  const columns = name === undefined ? schema.columns : [schema.column(name)]
  const { saveStart } = stateOf(model)
  if (!saveStart) return false
  if (!saveStart.isStored)
    return isStored(model) && columns.some((column) => storedValue(model, column) != null)
  return columns.some((column) => {
    const [before, after] = [previousRecord(model, column), storedValue(model, column)]
    if (before == null || after == null) return before !== after
    const value = column.array ? after : plainValue(column, after)
    return !isSame(withoutCast(column), value, before)
  })
}
