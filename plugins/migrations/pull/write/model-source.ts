import { dirname, relative, sep } from 'node:path'
import type { IndexDefinition } from '../../../orm/index.js'
import { sameList } from '../../diff/constraints.js'
import { Code, callSource, quoted } from '../../diff/source.js'
import { isOwnName } from '../../inspect/definitions.js'
import type { ModelPlan, RelationPlan, Target } from '../plan/model-plan.js'
import { columnIndexesOf, columnMembers, hasTimestamps, valueTypeOf } from './column-source.js'
import { type Member, WIDTH, memberSource, typeSource } from './member-source.js'

const isMany = ({ kind }: RelationPlan) => kind.endsWith('Many')
const unlessEmpty = <Item>(list: Item[] | undefined) => (list?.length ? list : undefined)
const unlessBlank = (options: object) =>
  Object.values(options).some((value) => value !== undefined) ? [options] : []

/** The text of a model's file. All that comes from the database is in string literals. */
export function modelSource(plan: ModelPlan, database: string | undefined): string {
  const groups = [columnMembers(plan), plan.relations.map(relationMember)]
  const body = groups
    .filter(({ length }) => length)
    .map((members) => members.flatMap(memberSource).join('\n'))
  const head = `export class ${plan.className} extends ${baseOf(plan)}`
  return [
    ...importsOf(plan, groups.flat()),
    '',
    callSource(
      '@Table',
      [plan.table.name, ...unlessBlank({ database, ...tableOptions(plan) })],
      WIDTH,
    ),
    body.length ? `${head} {\n${body.join('\n\n')}\n}` : `${head} {}`,
    '',
  ].join('\n')
}

/** Without an `id` column, `unknown` keeps code from taking `id` for a number. */
function baseOf({ declared, members }: ModelPlan): string {
  const id = declared.columns.find(({ name }) => members.propertyOf(name) === 'id')
  const type = id ? typeSource(valueTypeOf(id)) : 'unknown'
  return type === 'number' ? 'Model' : `Model<${type}>`
}

function tableOptions(plan: ModelPlan): object {
  const { declared, members, excluded } = plan
  const propertiesOf = (columns: string[]) => columns.map((name) => members.propertyOf(name))
  const key = propertiesOf(declared.primaryKey)
  const hasId = propertiesOf(declared.columns.map(({ name }) => name)).includes('id')
  const onColumns = [...columnIndexesOf(plan).values()]
  const indexes = declared.indexes
    .filter((index) => !onColumns.includes(index))
    .map((index) => ({
      columns: propertiesOf(index.columns),
      unique: index.unique,
      where: index.where,
      name: neededName(index, declared.indexes),
    }))
  return {
    view: declared.view,
    // A key of one column is marked there, and a view has none unless it has an `id`.
    primaryKey: key.length === 1 || (declared.view && !hasId) ? undefined : key,
    timestamps: hasTimestamps(plan) || undefined,
    indexes: unlessEmpty(indexes),
    checks: unlessEmpty(declared.checks),
    exclude: unlessEmpty([...excluded]),
  }
}

/** The diff finds an index under any name, but would drop the second of two that Myelin named. */
function neededName(index: IndexDefinition, all: IndexDefinition[]): string | undefined {
  const hasTwin = all.some((other) => other !== index && sameList(other.columns, index.columns))
  return hasTwin && isOwnName(index.name) ? index.name : undefined
}

function relationMember(relation: RelationPlan): Member {
  const { kind, property, target, pivot, nullable, options } = relation
  const lazily = ({ className }: Target) => new Code(`() => ${className}`)
  const args = [lazily(target), ...unlessBlank({ pivot: pivot && lazily(pivot), ...options })]
  const type = isMany(relation)
    ? { choices: [target.className], isList: true }
    : { choices: [`Related<${target.className}>`], nullable }
  return { decorator: { name: kind, args }, property, type }
}

function importsOf({ path, relations }: ModelPlan, members: Member[]): string[] {
  const decorators = members.flatMap(({ decorator }) => decorator?.name ?? [])
  const names = [...new Set([...decorators, 'Model', 'Table'])].sort()
  if (!relations.every(isMany)) names.splice(-1, 0, 'type Related')

  const files = new Map<string, Set<string>>()
  for (const other of relations.flatMap(({ target, pivot }) =>
    pivot ? [target, pivot] : target,
  )) {
    if (other.path === path) continue
    const specifier = specifierOf(path, other.path)
    files.set(specifier, new Set([...(files.get(specifier) ?? []), other.className]))
  }
  const others = [...files.keys()].sort().map((file) => importSource([...files.get(file)!], file))
  return [importSource(names, 'myelin/orm'), ...others]
}

function specifierOf(from: string, to: string): string {
  const path = relative(dirname(from), to).replaceAll(sep, '/').replace(/ts$/, 'js')
  return path.startsWith('../') ? path : `./${path}`
}

function importSource(names: string[], specifier: string): string {
  const line = `import { ${names.join(', ')} } from ${quoted(specifier)}`
  if (line.length <= WIDTH || names.length === 1) return line
  return `import {\n${names.map((name) => `  ${name},\n`).join('')}} from ${quoted(specifier)}`
}
