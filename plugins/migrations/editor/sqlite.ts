import { type ColumnDefinition, type Database, Ddl, type ForeignKeyDefinition } from '../../orm/index.js'
import type { IndexDefinition } from '../../orm/index.js'
import type { InspectedColumn, InspectedTable } from '../inspect/index.js'
import { type Alterer, type Apply, type ColumnChange, keySql, newKey, referencesFrom, textRows } from './alterer.js'
import { stagedSql } from './conversion.js'
import { type Clause, definitionsOf, isEnumCheck, listedIn, mentions, sameName, sqlOf } from './definitions.js'
import { refusal } from './options.js'
import { type Draft, rebuild } from './sqlite-rebuild.js'

const REFERENCES = `SELECT child.name, link."from", part.name AS target, link.id
  FROM sqlite_master AS child, pragma_foreign_key_list(child.name) AS link, pragma_table_xinfo(link."table") AS part
  WHERE child.type = 'table' AND link."table" = ? COLLATE NOCASE
    AND (part.name = link."to" COLLATE NOCASE OR (link."to" IS NULL AND part.pk = link.seq + 1))`
const DEPENDENTS = `SELECT type, name, sql FROM sqlite_master WHERE type IN ('view', 'trigger')`
const REWRITTEN = ['', 'NOT', 'NULL', 'DEFAULT']

const parse = (sql: string) => definitionsOf(`(${sql})`).definitions[0]

function remove({ definitions }: Draft, test: (clause: Clause, column?: string) => boolean): void {
  for (const each of definitions) each.clauses = each.clauses.filter((clause) => !test(clause, each.column))
}

/** The columns of a key, whether it stands beside its column or by itself. */
const columnsOf = (clause: Clause, column?: string) => (column === undefined ? listedIn(clause.sql) : [column])

export class SqliteAlterer implements Alterer {
  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {}

  references(table: string) {
    return referencesFrom(this.db, REFERENCES, table)
  }

  async dependents(_table: string, change: 'drop' | 'rename') {
    return change === 'drop' ? textRows(this.db, DEPENDENTS) : []
  }

  async addColumn(table: InspectedTable, column: ColumnDefinition, fill?: string) {
    const sql = Ddl.columnSql(this.db.dialect, column)
    const isPlain = fill === undefined && !column.primary && column.type !== 'enum'
    if (isPlain && (column.nullable || column.default != null)) {
      return this.apply(`ALTER TABLE ${this.#quote(table.name)} ADD COLUMN ${sql}`)
    }
    await this.#rebuild(table, (draft) => {
      if (column.primary) this.#setKey(draft, table, [...table.primaryKey, column.name], column)
      draft.definitions.push(parse(sql))
      this.#addEnumCheck(draft, table, column)
      if (fill !== undefined) draft.sources.set(column.name, fill)
    })
  }

  async changeColumns(changes: ColumnChange[]) {
    for (const change of changes) await this.#rebuild(change.table, (draft) => this.#change(draft, change))
  }

  renameColumn(table: InspectedTable, { name }: InspectedColumn, to: string) {
    return this.apply(`ALTER TABLE ${this.#quote(table.name)} RENAME COLUMN ${this.#quote(name)} TO ${this.#quote(to)}`)
  }

  dropColumn(table: InspectedTable, { name }: InspectedColumn) {
    const uses = (sql: string) => mentions(sql.slice(sql.indexOf('(')), name)
    const refuse = (sql: string) => refusal(table.name, `"${name}" is used by ${sql.trim()}. Change that first.`)
    return this.#rebuild(table, (draft) => {
      draft.definitions = draft.definitions.filter(({ column }) => column !== name)
      draft.sources.delete(name)
      const key = newKey(table, name)
      if (key) this.#setKey(draft, table, key)
      const others = table.columns.filter((column) => column.name !== name)
      remove(draft, (clause, column) => {
        const { kind, sql } = clause
        if (kind === 'UNIQUE' || kind === 'FOREIGN') return columnsOf(clause, column).some((c) => sameName(c, name))
        if (!['CHECK', 'AS', 'GENERATED'].includes(kind) || !uses(sql)) return false
        if (kind !== 'CHECK' || others.some((other) => mentions(sql, other.name))) throw refuse(sql)
        return true
      })
      draft.objects = draft.objects.filter(({ type, sql }) => {
        if (type !== 'index' || !uses(sql)) return true
        if (!listedIn(sql).some((listed) => sameName(listed, name))) throw refuse(sql)
        return false
      })
    })
  }

  addIndex(table: InspectedTable, index: IndexDefinition) {
    return this.apply(Ddl.createIndexSql(this.db.dialect, table, index))
  }

  dropIndex(table: InspectedTable, name: string) {
    if (!name.startsWith('sqlite_autoindex_')) return this.apply(`DROP INDEX ${this.#quote(name)}`)
    const { columns } = table.indexes.find((index) => index.name === name)!
    return this.#rebuild(table, (draft) => {
      remove(draft, (clause, own) => clause.kind === 'UNIQUE' && sameName(`${columnsOf(clause, own)}`, `${columns}`))
    })
  }

  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.#rebuild(table, (draft) => draft.definitions.push(parse(Ddl.foreignKeySql(this.db.dialect, key))))
  }

  dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.#rebuild(table, (draft) => {
      remove(draft, (clause, own) => {
        const isKey = clause.kind === 'FOREIGN' || clause.kind === 'REFERENCES'
        return isKey && sameName(`${columnsOf(clause, own)}`, key.column) && mentions(clause.sql, key.references.table)
      })
    })
  }

  #change(draft: Draft, { table, before, after, fill, staged }: ColumnChange): void {
    const { dialect } = this.db
    const { name } = before
    if (!draft.sources.has(name)) throw refusal(table.name, `"${name}" is generated. Change it with raw().`)
    if (before.type === 'enum') remove(draft, (clause) => isEnumCheck(clause, name))
    const key = newKey(table, name, after.primary)
    if (key || before.autoIncrement || after.autoIncrement) this.#setKey(draft, table, key ?? table.primaryKey, after)
    const definition = draft.definitions.find(({ column }) => column === name)!
    const kept = definition.clauses.filter(({ kind }) => !REWRITTEN.includes(kind))
    const fallback = after.nativeDefault ? sqlOf(definition.clauses.filter(({ kind }) => kind === 'DEFAULT')) : ''
    definition.clauses = [...parse(`${Ddl.columnSql(dialect, after)} ${fallback}`).clauses, ...kept]
    this.#addEnumCheck(draft, table, after)
    const column = this.#quote(name)
    const sources = [staged !== undefined && stagedSql(dialect, staged, column), column, fill, 'NULL']
    draft.sources.set(name, `COALESCE(${sources.filter(Boolean).join(', ')})`)
  }

  #setKey(draft: Draft, table: InspectedTable, key: string[], column?: ColumnDefinition): void {
    const counted = table.columns.find((other) => other.autoIncrement && other.name !== column?.name)
    if (key.length > 1 && (counted || column?.autoIncrement)) {
      throw refusal(table.name, 'an autoIncrement column must be the whole primary key.')
    }
    remove(draft, ({ kind }) => kind === 'PRIMARY')
    if (key.length && !column?.autoIncrement) draft.definitions.push(parse(keySql(this.db, key)))
  }

  #addEnumCheck(draft: Draft, table: InspectedTable, column: ColumnDefinition): void {
    if (column.type === 'enum') draft.definitions.push(parse(Ddl.enumCheckSql(this.db.dialect, table.name, column)))
  }

  #rebuild(table: InspectedTable, edit: (draft: Draft) => void): Promise<void> {
    return rebuild(this.db, this.apply, table.name, edit)
  }

  #quote(name: string): string {
    return this.db.dialect.quote(name)
  }
}
