import { type ColumnDefinition, type Database, Ddl } from '../../../orm/index.js'
import { familyOf } from '../column.js'
import { type Clause, definitionsOf, isEnumCheck, isJsonCheck, isOwnName } from '../definitions.js'
import { listedIn, mentions, nameOf, sqlOf } from '../definitions.js'
import { type InspectedTable, select } from '../inspector.js'
import { standInSql } from '../constraints/mysql.js'
import { definitionOf } from '../mysql-definition.js'
import { is, tokensOf } from '../tokens.js'
import { type Attachment, checkOf } from './attachment.js'

const SERVER = `SELECT VERSION(), table_collation FROM information_schema.tables
  WHERE table_schema = DATABASE() AND table_name = ?`
const VIEWS =
  'SELECT table_name, view_definition FROM information_schema.views WHERE table_schema = DATABASE()'
const TRIGGERS = `SELECT trigger_name, event_object_table, event_manipulation, action_statement
  FROM information_schema.triggers WHERE trigger_schema = DATABASE()`
/** InnoDB indexes at most 3,072 bytes, at four to a character. */
const MAX_INDEXED_CHARACTERS = 768

interface Source {
  db: Database
  table: InspectedTable
  isMaria: boolean
  collation: string
}

export async function mysqlAttachments(db: Database, table: InspectedTable): Promise<Attachment[]> {
  const [[version, collation]] = await select<string[]>(db, SERVER, table.name)
  const source = { db, table, isMaria: /mariadb/i.test(version), collation }
  const lines = await definitionOf(db, table.name)
  return [...(await dependentsOf(source)), ...lines.flatMap((line) => inLine(source, line))]
}

/** The server keeps these as text, and does not follow a rename. */
async function dependentsOf({ db, table }: Source): Promise<Attachment[]> {
  const all = table.columns.map(({ name }) => name)
  const found: Attachment[] = []
  const add = (kind: 'view' | 'trigger', name: string, sql: string) =>
    found.push({
      kind,
      name,
      columns: all.filter((column) => mentions(sql, column)),
      blocks: ['drop', 'rename'],
    })
  for (const [name, sql] of await select<string[]>(db, VIEWS))
    if (mentions(sql, table.name)) add('view', name, sql)
  for (const [name, owner, event, sql] of await select<string[]>(db, TRIGGERS)) {
    if (owner === table.name || mentions(sql, table.name)) add('trigger', name, sql)
    // Values are respelt with an UPDATE, which would fire it.
    if (owner === table.name && event === 'UPDATE')
      found.push({ kind: 'trigger', name, columns: all, needsFamily: true })
  }
  return found
}

function inLine(source: Source, line: string): Attachment[] {
  const { db, table } = source
  const [{ column, clauses }] = definitionsOf(`(${line})`, true).definitions
  if (line.startsWith('`')) return clauses.flatMap((clause) => inColumn(source, column!, clause))
  const statements = [`ALTER TABLE ${db.dialect.quoteTable(table.name)} ADD ${line}`]
  const [clause] = clauses
  if (clause.kind === 'CHECK') return [{ ...checkIn(table, clause), statements }]
  if (clause.kind === 'FOREIGN') {
    const name = nameOf(clause)
    const hasOptions = / ON \w+ SET DEFAULT[A-Z ]*$/.test(line)
    const isPlain = !hasOptions && table.foreignKeys.some((key) => key.name === name)
    return [{ kind: 'foreign key', name, columns: listedIn(line), isPlain, statements }]
  }
  const isStandIn = table.foreignKeys.some(
    (key) => line === standInSql(db, key.name, Ddl.columnsOf(key)),
  )
  const isIndex = /^(\w+ )?KEY `/.test(line) && !isStandIn
  return isIndex ? [{ ...indexOf(source, line), statements }] : []
}

function usedIn(table: InspectedTable, sql: string): string[] {
  const tokens = tokensOf(sql, { backslashes: true })
  const used = tokens
    .slice(tokens.findIndex((token) => is(token, '(')))
    .filter(({ kind }) => kind === 'name')
  return table.columns
    .map(({ name }) => name)
    .filter((name) => used.some(({ text }) => text === name))
}

function checkIn(table: InspectedTable, clause: Clause): Attachment {
  const columns = usedIn(table, clause.sql)
  return checkOf(
    nameOf(clause),
    columns,
    columns.length === 1 && isEnumCheck(clause, columns[0], true),
  )
}

function inColumn(
  { table, isMaria, collation }: Source,
  column: string,
  clause: Clause,
): Attachment[] {
  const sql = sqlOf([clause])
  const attribute = { kind: 'attribute' as const, name: sql, columns: [column], clause: sql }
  switch (clause.kind) {
    case 'CHECK':
      return isJsonCheck(clause) ? [] : [{ ...checkIn(table, clause), clause: sql }]
    case 'AS':
    case 'GENERATED': {
      const columns = usedIn(table, sql)
      return [
        {
          kind: 'generated column',
          name: column,
          columns,
          blocks: isMaria ? ['drop'] : ['drop', 'rename'],
        },
      ]
    }
    case 'COLLATE': {
      // A collation implies its character set, and both are shown where they are not the table's.
      const name = `COLLATE ${tokensOf(sql)[1].text}`
      const isJson = table.columns.some((each) => each.name === column && each.type === 'json')
      return isJson || name === `COLLATE ${collation}`
        ? []
        : [{ ...attribute, name, needsFamily: true }]
    }
    case 'ON':
      return [{ ...attribute, admits: (_, { type }) => type === 'datetime' }]
    case 'COMMENT':
    case 'INVISIBLE':
      return [attribute]
    default:
      return []
  }
}

function indexOf({ db, table, isMaria }: Source, line: string): Attachment {
  const name = tokensOf(line).find(({ kind }) => kind === 'name')!.text
  const index = table.indexes.find((each) => each.name === name)
  const partsOf = (sql: string) => sql.slice(sql.lastIndexOf('` (`')).replaceAll(', `', ',`')
  // A prefix that Myelin or MariaDB once gave to one of Myelin's own stays when the column narrows.
  const usual = (sql: string) =>
    partsOf(isOwnName(name) ? sql.replace(/\((191|768)\)| USING HASH$/g, '') : sql)
  const isPlain =
    index !== undefined && usual(line) === usual(Ddl.createIndexSql(db.dialect, table, index))
  const isComputed = line.includes('` ((')
  const isUnique = line.startsWith('UNIQUE')

  function admits(column: string, next: ColumnDefinition): boolean {
    const isText = familyOf(next) === 'text'
    if (line.startsWith('FULLTEXT')) return isText
    const width =
      next.type === 'text' || next.type === 'json' ? Infinity : isText ? Ddl.lengthOf(next) : 0
    const prefix = /^\((\d+)\)/.exec(
      line.slice(line.indexOf('(')).split(db.dialect.quote(column))[1] ?? '',
    )?.[1]
    if (prefix) return isText && width > Number(prefix)
    return isComputed || width <= MAX_INDEXED_CHARACTERS || (isUnique && isMaria)
  }
  return {
    kind: 'index',
    name,
    columns: usedIn(table, line),
    isPlain,
    blocks: isComputed ? ['drop', 'rename'] : [],
    admits: isPlain && !isUnique ? undefined : admits,
  }
}
