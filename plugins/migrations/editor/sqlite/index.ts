import {
  type ColumnDefinition,
  type Database,
  Ddl,
  type ForeignKeyDefinition,
} from '../../../orm/index.js'
import type { CheckDefinition, IndexDefinition } from '../../../orm/index.js'
import {
  type Clause,
  type Definition,
  commentsIn,
  definitionsOf,
  listedIn,
} from '../../inspect/definitions.js'
import { mentions, nameOf, sameName } from '../../inspect/definitions.js'
import type { InspectedColumn, InspectedTable } from '../../inspect/index.js'
import { checkNameOf, writtenKeysOf } from '../../inspect/constraints/sqlite-written.js'
import {
  type Alterer,
  type Apply,
  type ColumnChange,
  type NewColumn,
  keySql,
  newKey,
} from '../alterer.js'
import { stagedSql } from '../conversion.js'
import { columnSql, needsCheck } from '../native.js'
import { refusal } from '../options.js'
import { type Draft, rebuild } from './rebuild.js'

const REWRITTEN = ['', 'NOT', 'NULL', 'DEFAULT']
const LEADING = /^(\s|--.*|\/\*[^]*?\*\/)*/
/** A rowid is of the type INTEGER whatever its size, so the name of a constraint tells a bigint. */
const BIGINT_MARK = 'CONSTRAINT "bigint"'

const parse = (sql: string) => definitionsOf(`(${sql})`).definitions[0]

function remove({ definitions }: Draft, test: (clause: Clause, column?: string) => boolean): void {
  for (const each of definitions)
    each.clauses = each.clauses.filter((clause) => !test(clause, each.column))
}

/** The columns of a key, whether it stands beside its column or by itself. */
const columnsOf = (clause: Clause, column?: string) =>
  column === undefined ? listedIn(clause.sql) : [column]

/**
 * Gives a column its new type, default and NOT NULL. All else stays as it was written, even
 * comments.
 */
function rewrite(definition: Definition, fresh: Clause[]): void {
  const required = definition.clauses.find(({ kind }) => kind === 'NOT')
  // The old NOT NULL may have a name or an ON CONFLICT.
  const clauses = fresh.map((clause) => (clause.kind === 'NOT' && required) || clause)
  const replaced = definition.clauses.filter(
    (clause) => REWRITTEN.includes(clause.kind) && !clauses.includes(clause),
  )
  const comments = commentsIn(replaced).map((sql) => ({ kind: '', sql }))
  // Those in front of its name are about the line before, or head this one.
  const leading = comments.splice(
    0,
    commentsIn([{ kind: '', sql: LEADING.exec(replaced[0].sql)![0] }]).length,
  )
  const others = definition.clauses.filter(({ kind }) => !REWRITTEN.includes(kind))
  definition.clauses = [...leading, ...clauses, ...others, ...comments]
}

/** A rowid holds a bigint already, so its key stays as it was written. */
function markSize({ clauses }: Definition, { type }: ColumnDefinition): void {
  for (const clause of clauses) clause.sql = clause.sql.replace(BIGINT_MARK, '')
  if (type !== 'bigint') return
  const key = clauses.findIndex(({ kind }) => kind === 'PRIMARY')
  clauses.splice(key < 0 ? clauses.length : key, 0, { kind: 'CONSTRAINT', sql: BIGINT_MARK })
}

export class SqliteAlterer implements Alterer {
  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {}

  async addColumn(table: InspectedTable, column: NewColumn, fill?: string) {
    const sql = `${columnSql(this.db.dialect, column)} ${column.clauses ?? ''}`.trim()
    const isPlain =
      fill === undefined &&
      !column.primary &&
      column.type !== 'enum' &&
      !column.clauses &&
      !column.generatedAs &&
      !column.nativeDefault
    if (isPlain && (column.nullable || column.default != null)) {
      return this.apply(`ALTER TABLE ${this.#quote(table.name)} ADD COLUMN ${sql}`)
    }
    await this.#rebuild(table, (draft) => {
      if (column.primary) this.#setKey(draft, table, [...table.primaryKey, column.name], column)
      draft.definitions.push(parse(sql))
      if (needsCheck(this.db.dialect, column)) this.#addEnumCheck(draft, table, column)
      if (fill !== undefined) draft.sources.set(column.name, fill)
    })
  }

  async changeColumns(changes: ColumnChange[]) {
    for (const change of changes)
      await this.#rebuild(change.table, (draft) => this.#change(draft, change))
  }

  renameColumn(table: InspectedTable, { name }: InspectedColumn, to: string) {
    return this.apply(
      `ALTER TABLE ${this.#quote(table.name)} RENAME COLUMN ${this.#quote(name)} TO ${this.#quote(to)}`,
    )
  }

  dropColumn(table: InspectedTable, { name }: InspectedColumn) {
    const uses = (sql: string) => mentions(sql.slice(sql.indexOf('(')), name)
    const refuse = (sql: string) =>
      refusal(table.name, `"${name}" is used by ${sql.trim()}. Change that first.`)
    return this.#rebuild(table, (draft) => {
      draft.definitions = draft.definitions.filter(({ column }) => column !== name)
      draft.sources.delete(name)
      const key = newKey(table, name)
      if (key) this.#setKey(draft, table, key)
      remove(draft, (clause, column) => {
        const { kind, sql } = clause
        if (kind === 'UNIQUE' || kind === 'FOREIGN')
          return columnsOf(clause, column).some((c) => sameName(c, name))
        return kind === 'CHECK' && uses(sql)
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
      remove(
        draft,
        (clause, own) =>
          clause.kind === 'UNIQUE' && sameName(`${columnsOf(clause, own)}`, `${columns}`),
      )
    })
  }

  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.#rebuild(table, (draft) =>
      draft.definitions.push(parse(Ddl.foreignKeySql(this.db.dialect, key))),
    )
  }

  dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.#rebuild(table, (draft) => {
      const written = writtenKeysOf(table.name, draft.definitions).find(
        ({ name }) => name === key.name,
      )!
      remove(draft, (clause) => clause === written.clause)
    })
  }

  addCheck(table: InspectedTable, check: CheckDefinition) {
    return this.#rebuild(table, (draft) =>
      draft.definitions.push(parse(Ddl.checkSql(this.db.dialect, check))),
    )
  }

  dropCheck(table: InspectedTable, name: string) {
    return this.#rebuild(table, (draft) =>
      remove(draft, (clause) => clause.kind === 'CHECK' && checkNameOf(clause) === name),
    )
  }

  #change(
    draft: Draft,
    { table, before, after, fill, staged, staleChecks, addsCheck }: ColumnChange,
  ): void {
    const { dialect } = this.db
    const { name } = before
    if (!draft.sources.has(name))
      throw refusal(table.name, `"${name}" is generated. Change it with raw().`)
    remove(draft, (clause) => clause.kind === 'CHECK' && staleChecks.includes(nameOf(clause)))
    const key = newKey(table, name, after.primary)
    const definition = draft.definitions.find(({ column }) => column === name)!
    if (before.autoIncrement && after.autoIncrement) markSize(definition, after)
    else {
      if (key || before.autoIncrement || after.autoIncrement)
        this.#setKey(draft, table, key ?? table.primaryKey, after)
      rewrite(definition, parse(columnSql(dialect, after)).clauses)
    }
    if (addsCheck) this.#addEnumCheck(draft, table, after)
    const column = this.#quote(name)
    const sources = [
      staged !== undefined && stagedSql(dialect, staged, column),
      column,
      fill,
      'NULL',
    ]
    draft.sources.set(name, `COALESCE(${sources.filter(Boolean).join(', ')})`)
  }

  #setKey(draft: Draft, table: InspectedTable, key: string[], column?: ColumnDefinition): void {
    const counted = table.columns.find(
      (other) => other.autoIncrement && other.name !== column?.name,
    )
    if (key.length > 1 && (counted || column?.autoIncrement)) {
      throw refusal(table.name, 'an autoIncrement column must be the whole primary key.')
    }
    if (table.withoutRowid && column?.autoIncrement) {
      throw refusal(table.name, 'it is WITHOUT ROWID, so no column can have autoIncrement.')
    }
    remove(draft, ({ kind }) => kind === 'PRIMARY')
    if (key.length && !column?.autoIncrement) draft.definitions.push(parse(keySql(this.db, key)))
  }

  #addEnumCheck(draft: Draft, table: InspectedTable, column: ColumnDefinition): void {
    draft.definitions.push(parse(Ddl.enumCheckSql(this.db.dialect, table.name, column)))
  }

  #rebuild(table: InspectedTable, edit: (draft: Draft) => void): Promise<void> {
    return rebuild(this.db, this.apply, table.name, edit)
  }

  #quote(name: string): string {
    return this.db.dialect.quote(name)
  }
}
