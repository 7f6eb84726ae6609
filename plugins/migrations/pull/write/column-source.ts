import type { ColumnDefinition, ColumnType, IndexDefinition } from '../../../orm/index.js'
import { named } from '../../diff/constraints.js'
import { quoted } from '../../diff/source.js'
import { isUsualColumn, wordsOf } from '../naming/words.js'
import type { ModelPlan } from '../plan/model-plan.js'
import type { Member, MemberType } from './member-source.js'

const VALUE_TYPES: Record<Exclude<ColumnType, 'enum'>, string> = {
  string: 'string',
  text: 'string',
  int: 'number',
  bigint: 'string',
  float: 'number',
  decimal: 'string',
  bool: 'boolean',
  date: 'string',
  datetime: 'Date',
  json: 'unknown',
  uuid: 'string',
  binary: 'Buffer',
  time: 'string',
}
/** What a decorator tells from the type of its property. */
const INFERRED: ColumnType[] = ['string', 'int', 'bool', 'datetime']
const SECRET_TYPES: ColumnType[] = ['string', 'text', 'binary', 'uuid', 'json']
const SECRET_NOUNS = [
  'pass(word|wd|phrase)|pwd|secret|token|salt|otp|passwordhash|apikey|user pass',
  '(api|private|secret|access|encryption|session|activation) key',
  '(recovery|backup) codes',
  '(remember|reset|activation) digest',
]
const SECRET = new RegExp(`(^| )(${SECRET_NOUNS.join('|')})( (hash|digest|encrypted|ciphertext))?$`)

export function isSecret({ name, type }: ColumnDefinition): boolean {
  return SECRET_TYPES.includes(type) && SECRET.test(wordsOf(name).join(' '))
}

export function valueTypeOf({ type, values = [], array, nullable }: ColumnDefinition): MemberType {
  const choices = type === 'enum' ? values.map(quoted) : [VALUE_TYPES[type]]
  // `unknown` has null in it.
  return { choices, isList: array, nullable: nullable && (array || type !== 'json') }
}

/** The indexes that their one column can declare, at most one for each. */
export function columnIndexesOf({ declared }: ModelPlan): Map<string, IndexDefinition> {
  const { indexes, primaryKey } = declared
  const simple = indexes.filter(
    ({ columns, where }) => columns.length === 1 && !where && primaryKey.join() !== columns[0],
  )
  return new Map(simple.map((index) => [index.columns[0], index]))
}

/** Whether the model can keep `createdAt` and `updatedAt`, and the database does not. */
export function hasTimestamps({ declared, members, attachments, excluded }: ModelPlan): boolean {
  const stamps = ['createdAt', 'updatedAt'].map((property) =>
    declared.columns.find(({ name }) => members.propertyOf(name) === property),
  )
  const isStamp = (column?: ColumnDefinition) =>
    column?.type === 'datetime' &&
    !(column.array || column.primary || column.generatedAs || excluded.has(column.name))
  if (declared.view || !stamps.every(isStamp)) return false
  return !attachments.some(
    ({ kind, name, columns }) =>
      kind === 'trigger' ||
      (name.startsWith('ON UPDATE') && stamps.some((stamp) => stamp!.name === columns[0])),
  )
}

/** Without an `id` that is just what every model has. */
export function columnMembers(plan: ModelPlan): Member[] {
  const indexes = columnIndexesOf(plan)
  const stamps = hasTimestamps(plan) ? ['createdAt', 'updatedAt'] : []
  return plan.declared.columns.flatMap((column) => {
    const property = plan.members.propertyOf(column.name)
    const options = optionsOf(plan, column, indexes.get(column.name))
    const given = Object.keys(options).filter((key) => options[key] !== undefined)
    const member = { property, type: valueTypeOf(column) }
    if (property === 'id' && column.type === 'int' && given.join() === 'primary') return []
    if (stamps.includes(property) && !given.length) return member
    return { ...member, decorator: { name: 'Column', args: given.length ? [options] : [] } }
  })
}

function optionsOf(
  { declared, members, table }: ModelPlan,
  column: ColumnDefinition,
  index?: IndexDefinition,
): Record<string, unknown> {
  const { name, type, primary, autoIncrement, nullable, array, ...rest } = column
  const isInferred = type === 'enum' || (INFERRED.includes(type) && !nullable && !array)
  const isWholeKey = Boolean(primary) && declared.primaryKey.length === 1
  const countsByItself = isWholeKey && (type === 'int' || type === 'bigint')
  const { generated } = named(table.columns, name)!
  const { default: value, defaultSql, generatedAs, virtual, ...shape } = rest
  return {
    name: isUsualColumn(members.propertyOf(name), name) ? undefined : name,
    type: isInferred ? undefined : type,
    ...shape,
    array,
    primary: isWholeKey || undefined,
    autoIncrement: Boolean(autoIncrement) === countsByItself ? undefined : Boolean(autoIncrement),
    nullable,
    unique: index?.unique,
    index: index && !index.unique ? true : undefined,
    // A view shows the defaults of its tables, and takes no rows.
    ...(!declared.view && { default: value, defaultSql, generatedAs, virtual }),
    readOnly: (generated && !generatedAs) || undefined,
    hidden: isSecret(column) || undefined,
  }
}
