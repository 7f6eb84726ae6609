import { Ddl } from '../../../orm/index.js'
import { named } from '../../diff/constraints.js'
import { type Attachment, type InspectedColumn, describe } from '../../inspect/index.js'
import { wordsOf } from '../naming/words.js'
import type { AdoptedTable } from './adopted-table.js'

const PLAIN_TEXT = /^((tiny|medium|long|n)?text|clob|[a-z ]*char[a-z ]*)(\[\])?$/i
/** PostgreSQL's unique constraints are unique indexes to a model. */
const UNIQUE_CONSTRAINT = /^ALTER TABLE .* UNIQUE \([^)]*\)$/s
const COMMENT = /^(COMMENT|its comment)/

export const quote = (name: string): string => JSON.stringify(name)
export const listed = (names: readonly string[]): string => names.map(quote).join(', ')

/** Whether the model reads it as text for want of a type like it. */
const isForeign = ({ type, nativeType, isDomain }: InspectedColumn) =>
  nativeType !== undefined && (isDomain || (type === 'text' && !PLAIN_TEXT.test(nativeType)))

/** What the table has and its model does not say. */
export function unexpressedIn(adopted: AdoptedTable): string[] {
  const { table, attachments, traits, declared } = adopted
  if (table.view) return []
  const types = table.columns
    .filter(
      (column) => isForeign(column) && named(declared.columns, column.name)?.type === column.type,
    )
    .map(({ name, nativeType }) => `the type ${nativeType} of ${quote(name)}`)
  const counters = table.columns
    .filter(({ autoIncrement, primary }) => autoIncrement && !primary)
    .map(({ name }) => `the counter of ${quote(name)}`)
  const attached = attachments.flatMap((attachment) => unexpressed(adopted, attachment) ?? [])
  return [...new Set([...types, ...counters, ...attached, ...traits])]
}

function unexpressed({ table, declared }: AdoptedTable, attachment: Attachment) {
  const { kind, name, columns, isPlain, statements = [] } = attachment
  switch (kind) {
    case 'view':
    case 'generated column':
      return undefined
    case 'attribute':
      return `${COMMENT.test(name) ? 'the comment' : name} of ${listed(columns)}`
    case 'index':
      if (!named(declared.indexes, name)) return describe(attachment)
      if (isPlain || UNIQUE_CONSTRAINT.test(statements[0])) return undefined
      return `the options of ${describe(attachment)}`
    case 'foreign key':
      if (!named(table.foreignKeys, name)) return describe(attachment)
      return isPlain ? undefined : `the options of the foreign key on ${listed(columns)}`
    case 'check':
      return columns.every((column) => named(declared.columns, column))
        ? undefined
        : describe(attachment)
    case 'constraint':
      // SQLite's UNIQUE is among the indexes.
      return attachment.clause ? undefined : describe(attachment)
    default:
      return describe(attachment)
  }
}

/** The types of the database's that models declare as the nearest of their own: `smallint as int`. */
export function nearTypesIn(tables: readonly AdoptedTable[]): string[] {
  const near = tables.flatMap(({ table, excluded }) =>
    table.columns.flatMap((column) => {
      const { name, nativeType, type } = column
      if (!nativeType || table.view || isForeign(column) || excluded.has(name)) return []
      const native = nativeType.toLowerCase().replace(/\(\d+(, ?\d+)?\)|\[\]/g, '')
      return native === type ? [] : `${native} as ${type}`
    }),
  )
  return [...new Set(near)].sort()
}

/** What the columns' names suggest, and only the user can know. `nouns` are those of all models. */
export function hintsFor({ table, declared }: AdoptedTable, nouns: ReadonlySet<string>): string[] {
  if (table.view) return []
  const byWords = new Map(
    declared.columns.map((column) => [wordsOf(column.name).join(' '), column]),
  )
  const explained = table.foreignKeys.flatMap(Ddl.columnsOf)
  if (table.primaryKey.length === 1) explained.push(...table.primaryKey)
  return [...byWords].flatMap(([words, { name, type }]) => {
    if (words === 'deleted at' && type === 'datetime')
      return `If ${quote(name)} marks deleted rows, add softDelete: true.`
    if (words === 'type' && (type === 'string' || type === 'text'))
      return `If ${quote(name)} tells sub-types apart, make it the discriminator.`
    const stem = /^(.+) id$/.exec(words)?.[1]
    if (!stem || explained.includes(name)) return []
    if (byWords.has(`${stem} type`)) return `If ${quote(name)} is polymorphic, add a MorphTo.`
    if (!nouns.has(stem)) return []
    return `${quote(name)} has no foreign key. For a relation, add a BelongsTo with constraint: false.`
  })
}
