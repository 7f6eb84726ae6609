import { type ColumnDefinition, type Database, Ddl, type ForeignKeyDefinition } from '../../orm/index.js'
import type { IndexDefinition } from '../../orm/index.js'
import type { InspectedColumn, InspectedTable } from '../inspect/index.js'
import { tokensOf } from '../inspect/tokens.js'
import type { Alterer, Apply, ColumnChange, Reference } from './alterer.js'
import { keySql, newKey, referencesFrom, textRows } from './alterer.js'
import { changesType, isNumeric, stagedSql } from './conversion.js'
import { type Clause, type Definition, definitionsOf, isEnumCheck, mentions, sqlOf } from './definitions.js'
import { refusal } from './options.js'

const REFERENCES = `SELECT table_name, column_name, referenced_column_name, constraint_name
  FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND referenced_table_schema = DATABASE() AND referenced_table_name = ?`
const TRIGGERS = 'FROM information_schema.triggers WHERE trigger_schema = DATABASE()'
const DEPENDENTS = `SELECT 'view', table_name, view_definition FROM information_schema.views WHERE table_schema = DATABASE()
  UNION ALL SELECT 'trigger', trigger_name, CONCAT('\`', event_object_table, '\` ', action_statement) ${TRIGGERS}`
const UPDATE_TRIGGERS = `SELECT trigger_name ${TRIGGERS} AND event_object_table = ? AND event_manipulation = 'UPDATE'`
const INDEXES = `SELECT index_name, column_name, seq_in_index FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ?`

const nameOf = ({ sql }: Clause) => tokensOf(sql)[1].text
const isText = ({ type }: ColumnDefinition) => ['string', 'text', 'enum', 'uuid'].includes(type)
const constraintsOf = (all: Definition[]) => all.flatMap(({ column, clauses }) => (column ? [] : clauses))

export class MysqlAlterer implements Alterer {
  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {}

  references(table: string) {
    return referencesFrom(this.db, REFERENCES, table)
  }

  dependents() {
    return textRows(this.db, DEPENDENTS)
  }

  async addColumn(table: InspectedTable, column: ColumnDefinition, fill?: string) {
    const { dialect } = this.db
    const sql = Ddl.columnSql(dialect, column)
    const filled = fill ? `${Ddl.columnSql(dialect, { ...column, default: undefined })} DEFAULT (${fill})` : sql
    const key = this.#keyChange(table, column.name, column.primary)
    await this.#alter(table.name, [`ADD COLUMN ${filled}`, ...this.#addEnumCheck(table, column), ...key])
    if (fill) await this.#alter(table.name, [`MODIFY ${sql}`])
  }

  async changeColumns(changes: ColumnChange[], links: Reference[]) {
    const steps: string[] = []
    const last: string[] = []
    const own = changes.flatMap((change) => {
      const keys = change.table.foreignKeys.filter(({ column }) => column === change.before.name)
      return changesType(this.db.dialect, change) ? keys.map(({ name }) => ({ table: change.table.name, name })) : []
    })
    for (const { table, name } of new Map([...links, ...own].map((link) => [link.name, link])).values()) {
      const keys = constraintsOf(await this.#definitions(table)).filter(({ kind }) => kind === 'FOREIGN')
      steps.push(this.#alterSql(table, [`DROP FOREIGN KEY ${this.#quote(name)}`]))
      last.push(this.#alterSql(table, [`ADD ${sqlOf(keys.filter((key) => nameOf(key) === name))}`]))
    }
    const dropped = steps.length
    for (const change of changes) steps.push(...(await this.#changeSql(change)))
    let done = 0
    try {
      for (; done < steps.length; done++) await this.apply(steps[done])
    } catch (error) {
      // The keys come back if the columns still allow it. If not, the steps that were reported say what is missing.
      for (const sql of last.slice(0, Math.min(done, dropped))) await this.apply(sql).catch(() => {})
      throw error
    }
    for (const sql of last) await this.apply(sql)
  }

  async renameColumn(table: InspectedTable, column: InspectedColumn, to: string) {
    await this.#alter(table.name, [
      ...this.#dropEnumCheck(await this.#definitions(table.name), column),
      `RENAME COLUMN ${this.#quote(column.name)} TO ${this.#quote(to)}`,
      ...(column.nativeType ? [] : this.#addEnumCheck(table, { ...column, name: to })),
    ])
  }

  async dropColumn(table: InspectedTable, column: InspectedColumn) {
    const parts = await textRows(this.db, INDEXES, table.name)
    const indexes = parts.filter(([index, name]) => name === column.name && index !== 'PRIMARY').map(([index]) => index)
    const keys = table.foreignKeys.filter((key) => key.column === column.name)
    const others = table.foreignKeys.filter((key) => !keys.includes(key))
    await this.#alter(table.name, [
      ...keys.map(({ name }) => `DROP FOREIGN KEY ${this.#quote(name)}`),
      ...this.#dropIndexes(parts, indexes, others),
      ...this.#dropEnumCheck(await this.#definitions(table.name), column),
      `DROP COLUMN ${this.#quote(column.name)}`,
      ...this.#keyChange(table, column.name, false),
    ])
  }

  async addIndex(table: InspectedTable, index: IndexDefinition) {
    await this.apply(Ddl.createIndexSql(this.db.dialect, table, index))
    for (const key of table.foreignKeys.filter(({ column }) => column === index.columns[0])) {
      if (key.name !== index.name) await this.#alter(table.name, await this.#dropStandIn(table, key))
    }
  }

  async dropIndex(table: InspectedTable, name: string) {
    const parts = await textRows(this.db, INDEXES, table.name)
    await this.#alter(table.name, this.#dropIndexes(parts, [name], table.foreignKeys))
  }

  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.apply(Ddl.addForeignKeySql(this.db.dialect, table.name, key))
  }

  async dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    const isShared = table.foreignKeys.some((other) => other !== key && other.column === key.column)
    const standIn = isShared ? [] : await this.#dropStandIn(table, key)
    await this.#alter(table.name, [`DROP FOREIGN KEY ${this.#quote(key.name)}`, ...standIn])
  }

  async #changeSql({ table, before, after, fill, staged }: ColumnChange): Promise<string[]> {
    const { dialect } = this.db
    const definitions = await this.#definitions(table.name)
    const { clauses } = definitions.find(({ column }) => column === before.name)!
    if (clauses.some(({ kind }) => kind === 'GENERATED' || kind === 'AS')) {
      throw refusal(table.name, `"${before.name}" is generated. Change it with raw().`)
    }
    const kinds = ['COMMENT', 'INVISIBLE', 'CHECK', after.type === 'datetime' && 'ON', after.nativeDefault && 'DEFAULT']
    const kept = clauses.filter(({ kind, sql }) => kinds.includes(kind) && !mentions(sql, 'json_valid'))
    const charset =
      isText(before) && isText(after) ? clauses.filter(({ kind }) => /^(CHARACTER|COLLATE)$/.test(kind)) : []
    const column = this.#quote(before.name)
    const typed = `${column} ${Ddl.typeSql(dialect, after)}`
    const definition = `${typed} ${sqlOf(charset)}${Ddl.columnSql(dialect, after).slice(typed.length)} ${sqlOf(kept)}`

    const steps: string[] = []
    let first = this.#dropEnumCheck(definitions, before)
    const isNative = (isNumeric(before) && isNumeric(after)) || [before, after].every(({ type }) => /^date/.test(type))
    const respells = staged !== undefined && !isNative
    const fills =
      fill &&
      (await textRows(this.db, `SELECT 1 FROM ${this.#quote(table.name)} WHERE ${column} IS NULL LIMIT 1`)).length
    if (respells || fills) {
      const [trigger] = await textRows(this.db, UPDATE_TRIGGERS, table.name)
      if (trigger)
        throw refusal(table.name, `changing ${column} would fire the trigger "${trigger[0]}". Drop it first.`)
      // Text holds both the old spelling and the new.
      const isLong = [before, after].some(({ type, length = 0 }) => type === 'text' || type === 'json' || length > 255)
      const between = respells ? (isLong ? 'LONGTEXT' : 'VARCHAR(255)') : Ddl.typeSql(dialect, after)
      const nullable = before.nullable ? 'NULL' : 'NOT NULL'
      steps.push(this.#alterSql(table.name, [...first, `MODIFY ${column} ${between} ${sqlOf(charset)} ${nullable}`]))
      first = []
      const sources = [respells && stagedSql(dialect, staged, column), column, fill].filter(Boolean)
      const stamps = definitions.filter(
        (other) => other.column && other.column !== before.name && other.clauses.some(({ kind }) => kind === 'ON'),
      )
      const untouched = stamps.map((stamp) => `, ${this.#quote(stamp.column!)} = ${this.#quote(stamp.column!)}`)
      steps.push(
        `UPDATE ${this.#quote(table.name)} SET ${column} = COALESCE(${sources.join(', ')})${untouched.join('')}`,
      )
    }
    const rest = [...this.#addEnumCheck(table, after), ...this.#keyChange(table, after.name, after.primary)]
    return [...steps, this.#alterSql(table.name, [...first, `MODIFY ${definition.trim()}`, ...rest])]
  }

  /** InnoDB wants an index for each foreign key. One that loses its last gets a stand-in, named as InnoDB would. */
  #dropIndexes(parts: string[][], names: string[], keys: ForeignKeyDefinition[]): string[] {
    const leading = parts.filter(([index, , place]) => Number(place) === 1 && !names.includes(index))
    const bare = keys.filter((key) => !leading.some(([, column]) => column === key.column))
    return [
      ...names.map((name) => `DROP INDEX ${this.#quote(name)}`),
      ...bare.map((key) => `ADD INDEX ${this.#quote(key.name)} (${this.#quote(key.column)})`),
    ]
  }

  async #dropStandIn(table: InspectedTable, { name }: ForeignKeyDefinition): Promise<string[]> {
    const exists = (await textRows(this.db, INDEXES, table.name)).some(([index]) => index === name)
    return exists && !table.indexes.some((index) => index.name === name) ? [`DROP INDEX ${this.#quote(name)}`] : []
  }

  #keyChange(table: InspectedTable, column: string, primary?: boolean): string[] {
    const key = newKey(table, column, primary)
    if (!key) return []
    return [
      ...(table.primaryKey.length ? ['DROP PRIMARY KEY'] : []),
      ...(key.length ? [`ADD ${keySql(this.db, key)}`] : []),
    ]
  }

  #addEnumCheck(table: InspectedTable, column: ColumnDefinition): string[] {
    return column.type === 'enum' ? [`ADD ${Ddl.enumCheckSql(this.db.dialect, table.name, column)}`] : []
  }

  #dropEnumCheck(definitions: Definition[], column: InspectedColumn): string[] {
    const checks = constraintsOf(definitions).filter((clause) => isEnumCheck(clause, column.name, true))
    return column.type === 'enum' ? checks.map((check) => `DROP CONSTRAINT ${this.#quote(nameOf(check))}`) : []
  }

  async #definitions(table: string): Promise<Definition[]> {
    const [[, sql]] = await textRows(this.db, `SHOW CREATE TABLE ${this.#quote(table)}`)
    return definitionsOf(sql, true).definitions
  }

  async #alter(table: string, actions: string[]): Promise<void> {
    if (actions.length) await this.apply(this.#alterSql(table, actions))
  }

  #alterSql(table: string, actions: string[]): string {
    return `ALTER TABLE ${this.#quote(table)} ${actions.join(', ')}`
  }

  #quote(name: string): string {
    return this.db.dialect.quote(name)
  }
}
