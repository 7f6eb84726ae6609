import fc from 'fast-check'
import { Ddl } from 'myelin/orm'
import { foreignKeyName } from '../../../plugins/orm/tables/names.js'
import { columns, valuesOf } from './arbitraries.js'

const TABLES = ['ants', 'bees', 'order']
const IDS = [1, 2, 3]
const FATES = ['kept', 'added', 'dropped', 'widened', 'loosened', 'tightened', 'new default']

/** A type that holds every value of this one. */
function widened({ length, precision, scale, values, ...column }) {
  if (column.array || column.type === 'binary') return column
  if (column.type === 'int')
    return { ...column, type: 'bigint', default: column.default?.toString() }
  if (length) return length > 99 ? { ...column, type: 'text' } : { ...column, length: length + 9 }
  if (precision) return { ...column, precision: precision + 3, scale }
  if (values)
    return values.length > 2
      ? { ...column, type: 'string', length: 255, nativeEnum: undefined }
      : { ...column, values: [...values, 'more'] }
  return column
}

function sidesOf(column, fate, value) {
  const [required, optional] = [undefined, true].map((nullable) => ({ ...column, nullable }))
  return {
    kept: [column, column],
    added: [undefined, column.default === undefined ? optional : column],
    dropped: [column, undefined],
    widened: [column, widened(column)],
    loosened: [required, optional],
    tightened: [optional, required],
    'new default': [
      column,
      { ...column, default: column.default === undefined ? value : undefined },
    ],
  }[fate]
}

const twice = (arbitrary) => fc.tuple(arbitrary, arbitrary)

const columnPairs = columns.chain((column) =>
  fc
    .record({
      fate: fc.constantFrom(...FATES),
      renamed: fc.constantFrom(false, false, true),
      indexed: twice(fc.constantFrom(false, false, column.type !== 'json' && !column.array)),
      values: fc.tuple(...IDS.map(() => valuesOf(column))),
    })
    .map(({ fate, values, ...rest }) => {
      const sides = sidesOf(column, fate, values[0])
      return {
        ...rest,
        sides,
        values: sides.every((side) => !side || side.nullable) ? values.with(1, null) : values,
      }
    }),
)

const actions = fc.constantFrom(undefined, 'cascade', 'set null', 'restrict')
const links = fc.record({
  to: fc.nat(),
  onDelete: actions,
  onUpdate: actions,
  isPair: fc.boolean(),
})

/** Each holds for every row, and each server respells most of them. */
const conditions = fc.option(
  fc.constantFrom(
    'score >= 0',
    'score between 0 and 99',
    "SCORE != -1 AND label <> 'it''s'",
    "label in ('a', 'b') or score is null",
    "not (length(label) > 5) and label not like '%z'",
  ),
  { freq: 3, nil: undefined },
)
/** The same on both sides as often as not. */
const conditionPairs = fc.oneof(
  twice(conditions),
  conditions.map((sql) => [sql, sql]),
)

const tablePairs = fc.record({
  isNew: fc.constantFrom(false, false, false, true),
  columns: fc.array(columnPairs, { maxLength: 4 }),
  links: twice(fc.option(links, { freq: 3 })),
  unique: twice(fc.boolean()),
  checks: conditionPairs,
  wheres: conditionPairs,
  widensScore: fc.boolean(),
  schemas: twice(fc.constantFrom('', '', 'zoo.')),
  isRenamed: fc.constantFrom(false, false, true),
  factors: twice(fc.constantFrom(undefined, undefined, 2, 3)),
})

function nameOf({ name, schemas, isRenamed }, side) {
  return isRenamed && side ? `${schemas[1]}new_${name}` : schemas[0] + name
}

function tableOf(plan, side, plans) {
  const name = nameOf(plan, side)
  const id = { name: 'id', type: 'int', primary: true, autoIncrement: true }
  const table = {
    name,
    ...(side && plan.isRenamed && { renamedFrom: nameOf(plan, 0) }),
    columns: [
      id,
      { name: 'link', type: 'int', nullable: true },
      { name: 'twin', type: 'int', nullable: true },
      { name: 'part', type: 'int', nullable: true },
      { name: 'score', type: side && plan.widensScore ? 'float' : 'int' },
      { name: 'label', type: 'string', length: side && plan.widensScore ? 20 : 9 },
    ],
    checks: plan.checks[side] ? [{ name: `${plan.name}__check`, sql: plan.checks[side] }] : [],
    primaryKey: ['id'],
    indexes: [],
    foreignKeys: [],
  }
  const addIndex = (names, unique) =>
    table.indexes.push({
      name: Ddl.constraintName(name, names, unique ? 'unique' : 'index'),
      columns: names,
      unique,
    })
  const rows = (plan.isNew ? [] : IDS).map((key) => ({
    id: key,
    link: key === 2 ? 2 : null,
    twin: null,
    part: key,
    score: key,
    label: 'a',
  }))
  addIndex(['part', 'id'], true)
  if (plan.wheres[side]) {
    const index = { columns: ['label'], where: plan.wheres[side] }
    table.indexes.push({ ...index, name: Ddl.indexName(name, index) })
  }

  for (const [at, { sides, renamed, indexed, values }] of plan.columns.entries()) {
    if (!sides[side]) continue
    const naming =
      side && renamed && sides[0]
        ? { name: `new_${at}`, renamedFrom: `c${at}` }
        : { name: `c${at}` }
    const column = { ...sides[side], ...naming }
    table.columns.push(column)
    if (indexed[side]) addIndex([column.name])
    for (const [place, row] of rows.entries()) {
      const value = sides[0] ? values[place] : (column.default ?? null)
      row[column.name] =
        column.type === 'bigint' && !column.array && value !== null ? String(value) : value
    }
  }
  // A new table gets them, and an old one is given them or other SQL for them.
  const factor = plan.factors[side] ?? plan.factors[0]
  if (factor) {
    const generated = { generatedAs: `seed*${factor}`, virtual: factor > 2 || undefined }
    table.columns.push(
      { name: 'seed', type: 'int', defaultSql: `abs(-${factor})` },
      { name: 'computed', type: 'int', nullable: true, ...generated },
    )
    const seed = plan.factors[0] ?? factor
    for (const row of rows) Object.assign(row, { seed, computed: seed * factor })
  }
  const link = plan.links[side]
  if (link || plan.unique[side]) addIndex(['link'], plan.unique[side] || undefined)
  if (link) {
    const targets = plans.filter((other) => !other.isNew || plan.isNew)
    const parent = nameOf(targets[link.to % targets.length], side)
    const key = {
      ...(link.isPair
        ? Ddl.keyEnds(['twin', 'link'], parent, ['part', 'id'])
        : Ddl.keyEnds(['link'], parent, ['id'])),
      onDelete: link.onDelete,
      onUpdate: link.onUpdate,
    }
    if (link.isPair) addIndex(key.columns)
    table.foreignKeys.push({ ...key, name: foreignKeyName(name, key) })
  }
  const dropped = plan.columns.flatMap(({ sides }, at) => (sides[1] ? [] : [`c${at}`]))
  return { table, rows, dropped }
}

/** Two schemas, each a list of `{ table, rows, dropped }`. The rows of the second are what a migration must make of the first's. */
export const schemaPairs = fc
  .array(tablePairs, { minLength: 1, maxLength: TABLES.length })
  .map((unnamed) => {
    const plans = unnamed.map((plan, at) => ({ ...plan, name: TABLES[at] }))
    return {
      before: plans.filter((plan) => !plan.isNew).map((plan) => tableOf(plan, 0, plans)),
      after: plans.map((plan) => tableOf(plan, 1, plans)),
    }
  })
