import type { Database } from '../../../orm/index.js'
import {
  type Clause,
  definitionsOf,
  isEnumCheck,
  listedIn,
  mentions,
  nameOf,
  sameName,
  sqlOf,
} from '../definitions.js'
import { type InspectedTable, select } from '../inspector.js'
import { type WrittenKey, writtenKeysOf } from '../constraints/sqlite-written.js'
import { is, tokensOf } from '../tokens.js'
import { type Attachment, checkOf } from './attachment.js'

const OBJECTS = `SELECT type, name, sql FROM sqlite_master
  WHERE sql IS NOT NULL AND (tbl_name = ? COLLATE NOCASE OR type IN ('view', 'trigger'))`
const KEY_OPTIONS = /\b(MATCH|DEFERRABLE|DEFAULT)\b/i

type ObjectRow = [type: 'table' | 'index' | 'view' | 'trigger', name: string, sql: string]

const fromBracket = (sql: string) => sql.slice(sql.indexOf('('))
const usedIn = ({ columns }: InspectedTable, sql: string) =>
  columns.map(({ name }) => name).filter((name) => mentions(sql, name))

export async function sqliteAttachments(
  db: Database,
  table: InspectedTable,
): Promise<Attachment[]> {
  return (await select<ObjectRow>(db, OBJECTS, table.name)).flatMap(
    ([kind, name, sql]): Attachment[] => {
      if (kind === 'table') return /^CREATE VIRTUAL/i.test(sql) ? [] : inDefinition(table, sql)
      if (kind === 'index') return [indexOf(table, name, sql)]
      return mentions(sql, table.name)
        ? [{ kind, name, columns: usedIn(table, sql), blocks: ['drop'] }]
        : []
    },
  )
}

function indexOf(table: InspectedTable, name: string, sql: string): Attachment {
  const columns = usedIn(table, fromBracket(sql))
  const tokens = tokensOf(sql)
  const end = tokens.findIndex((token) => is(token, 'WHERE'))
  const rest = tokens.slice(
    tokens.findIndex((token) => is(token, '(')),
    end < 0 ? undefined : end,
  )
  const isPlain = rest.every(
    (token, at) => at % 2 || ['(', ',', ')'].some((symbol) => is(token, symbol)),
  )
  const isComputed = !listedIn(sql).some((listed) =>
    columns.some((column) => sameName(column, listed)),
  )
  const blocks = isComputed ? ['drop' as const] : []
  return {
    kind: 'index',
    name,
    columns,
    isPlain: isPlain && !isComputed,
    blocks,
    statements: [sql],
  }
}

function inDefinition(table: InspectedTable, sql: string): Attachment[] {
  const { definitions } = definitionsOf(sql)
  return [
    ...writtenKeysOf(table.name, definitions).map((key) => foreignKeyOf(table, key)),
    ...definitions.flatMap(({ column, clauses }) =>
      clauses.flatMap((clause) => clauseOf(table, clause, column)),
    ),
  ]
}

function foreignKeyOf(
  table: InspectedTable,
  { name, isUnnamed, columns, clause }: WrittenKey,
): Attachment {
  const keywords = tokensOf(clause.sql).flatMap(({ kind, text }) => (kind === 'word' ? text : []))
  return {
    kind: 'foreign key',
    name,
    columns: table.columns
      .map((column) => column.name)
      .filter((own) => columns.some((one) => sameName(one, own))),
    isUnnamed,
    isPlain: !KEY_OPTIONS.test(keywords.join(' ')),
    clause: sqlOf([clause]).replace(/\bFOREIGN\s+KEY\s*\([^]*?\)\s*(?=REFERENCES)/i, ''),
  }
}

function clauseOf(table: InspectedTable, clause: Clause, own?: string): Attachment[] {
  const sql = sqlOf([clause])
  const used = usedIn(table, fromBracket(sql))
  switch (clause.kind) {
    case 'CHECK':
      return [
        {
          ...checkOf(nameOf(clause), used, used.length === 1 && isEnumCheck(clause, used[0])),
          clause: sql,
        },
      ]
    case 'AS':
    case 'GENERATED':
      return [{ kind: 'generated column', name: own!, columns: used, blocks: ['drop'] }]
    case 'COLLATE':
      return [{ kind: 'attribute', name: sql, columns: [own!], clause: sql }]
    case 'UNIQUE':
      return [
        {
          kind: 'constraint',
          name: nameOf(clause),
          columns: own ? [own] : used,
          clause: withoutList(sql),
        },
      ]
    default:
      return []
  }
}

const withoutList = (unique: string) => unique.replace(/(?<=\bUNIQUE)\s*\([^]*\)/i, '')
