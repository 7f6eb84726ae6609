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
  definitionsOf,
  isEnumCheck,
  isOwnName,
} from '../../inspect/definitions.js'
import { listedIn, nameOf, sqlOf, withName } from '../../inspect/definitions.js'
import type { InspectedColumn, InspectedTable, Reference } from '../../inspect/index.js'
import { definitionOf } from '../../inspect/mysql-definition.js'
import {
  type Alterer,
  type Apply,
  type ColumnChange,
  type NewColumn,
  keySql,
  newKey,
  textRows,
} from '../alterer.js'
import { changesType, isNumeric, stagedSql } from '../conversion.js'
import { freeCheckName } from './check-names.js'
import { redefinitionOf } from './column.js'
import {
  checkRestorable,
  dropIndexesSql,
  dropStandInSql,
  indexesOf,
  leads,
  renamesBack,
} from './keys.js'
import { columnSql, needsCheck, typeSql } from '../native.js'
import { refusal } from '../options.js'

const UPDATE_TRIGGERS = `SELECT trigger_name FROM information_schema.triggers
  WHERE trigger_schema = DATABASE() AND event_object_table = ? AND event_manipulation = 'UPDATE'`
const INDEXES = `SELECT index_name, column_name FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ? ORDER BY seq_in_index`

const constraintsOf = (all: Definition[]) =>
  all.flatMap(({ column, clauses }) => (column ? [] : clauses))

export class MysqlAlterer implements Alterer {
  constructor(
    private readonly db: Database,
    private readonly apply: Apply,
  ) {}

  async addColumn(table: InspectedTable, column: NewColumn, fill?: string) {
    const { dialect } = this.db
    const sqlFor = (each: NewColumn) => `${columnSql(dialect, each)} ${column.clauses ?? ''}`.trim()
    const filled = fill ? { ...column, default: undefined, nativeDefault: `(${fill})` } : column
    const check = needsCheck(dialect, column) ? [this.#addEnumCheck(table, column)] : []
    const key = this.#keyChange(table, column.name, column.primary)
    await freeCheckName(this.db, this.apply, table.name, column)
    await this.#alter(table.name, [`ADD COLUMN ${sqlFor(filled)}`, ...check, ...key])
    if (fill) await this.#alter(table.name, [`MODIFY ${sqlFor(column)}`])
  }

  /**
   * MySQL changes no type under a foreign key, so the keys are dropped, and then added as they were
   * written.
   */
  async changeColumns(changes: ColumnChange[], links: Reference[]) {
    const steps: string[] = []
    const last: string[] = []
    for (const { table, after, addsCheck } of changes)
      if (addsCheck) await freeCheckName(this.db, this.apply, table.name, after)
    const retyped = changes.filter((change) => changesType(this.db.dialect, change))
    for (const table of new Set(changes.map((change) => change.table.name))) {
      for (const key of constraintsOf(await this.#definitions(table)).filter(
        ({ kind }) => kind === 'FOREIGN',
      )) {
        const own = retyped.filter(
          (each) => each.table.name === table && listedIn(key.sql).includes(each.before.name),
        )
        const isLink = links.some(({ name }) => name === nameOf(key))
        if (!own.length && !isLink) continue
        await checkRestorable(this.db, table, key, isLink ? [] : own)
        steps.push(this.#alterSql(table, [`DROP FOREIGN KEY ${this.#quote(nameOf(key))}`]))
        last.push(this.#alterSql(table, [`ADD ${sqlOf([key])}`]))
      }
    }
    const dropped = steps.length
    const indexes = new Map<string, string[][]>()
    for (const { table } of dropped ? changes : [])
      indexes.set(table.name, await indexesOf(this.db, table.name))
    for (const change of changes) steps.push(...(await this.#changeSql(change)))
    let done = 0
    try {
      for (; done < steps.length; done++) await this.apply(steps[done])
    } catch (error) {
      // The keys come back if the columns still allow it. If not, the steps that were reported say
      // what is missing.
      for (const sql of last.slice(0, Math.min(done, dropped)))
        await this.apply(sql).catch(() => {})
      throw error
    }
    for (const sql of last) await this.apply(sql)
    for (const [table, earlier] of indexes)
      await this.#alter(table, await renamesBack(this.db, table, earlier))
  }

  /**
   * MySQL renames no column under a check, so the checks are written anew. Myelin's own takes the
   * new name too.
   */
  async renameColumn(table: InspectedTable, column: InspectedColumn, to: string) {
    const [old, next] = [this.#quote(column.name), this.#quote(to)]
    const checks = await this.#checksOn(table, column)
    const renamed = checks.map((check) => {
      if (this.#isOwnCheck(check, column)) return this.#addEnumCheck(table, { ...column, name: to })
      const condition = sqlOf([check]).slice(`CONSTRAINT ${this.#quote(nameOf(check))}`.length)
      return `ADD CONSTRAINT ${this.#quote(nameOf(check))}${withName(condition, old, next)}`
    })
    await this.#alter(table.name, [
      ...this.#dropChecks(checks),
      `RENAME COLUMN ${old} TO ${next}`,
      ...renamed,
    ])
  }

  async dropColumn(table: InspectedTable, column: InspectedColumn) {
    const parts = await textRows(this.db, INDEXES, table.name)
    const indexes = parts
      .filter(([index, name]) => name === column.name && index !== 'PRIMARY')
      .map(([index]) => index)
    const written = constraintsOf(await this.#definitions(table.name))
    const keys = written.filter(
      ({ kind, sql }) => kind === 'FOREIGN' && listedIn(sql).includes(column.name),
    )
    const others = table.foreignKeys.filter((key) => !Ddl.columnsOf(key).includes(column.name))
    await this.#alter(table.name, [
      ...keys.map((key) => `DROP FOREIGN KEY ${this.#quote(nameOf(key))}`),
      ...dropIndexesSql(this.db, parts, indexes, others),
      ...this.#dropChecks(await this.#checksOn(table, column)),
      `DROP COLUMN ${this.#quote(column.name)}`,
      ...this.#keyChange(table, column.name, false),
    ])
  }

  async addIndex(table: InspectedTable, index: IndexDefinition) {
    await this.apply(Ddl.createIndexSql(this.db.dialect, table, index))
    for (const key of table.foreignKeys.filter((each) => leads(each, index.columns))) {
      if (key.name !== index.name)
        await this.#alter(table.name, await dropStandInSql(this.db, table.name, key))
    }
  }

  async dropIndex(table: InspectedTable, name: string) {
    const parts = await textRows(this.db, INDEXES, table.name)
    await this.#alter(table.name, dropIndexesSql(this.db, parts, [name], table.foreignKeys))
  }

  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    return this.apply(Ddl.addForeignKeySql(this.db.dialect, table.name, key))
  }

  async dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition) {
    const isShared = table.foreignKeys.some(
      (other) => other !== key && leads(other, Ddl.columnsOf(key)),
    )
    const standIn = isShared ? [] : await dropStandInSql(this.db, table.name, key)
    await this.#alter(table.name, [`DROP FOREIGN KEY ${this.#quote(key.name)}`, ...standIn])
  }

  addCheck(table: InspectedTable, check: CheckDefinition) {
    return this.#alter(table.name, [`ADD ${Ddl.checkSql(this.db.dialect, check)}`])
  }

  async dropCheck(table: InspectedTable, name: string) {
    const written = constraintsOf(await this.#definitions(table.name))
    const checks = written.filter((each) => each.kind === 'CHECK' && nameOf(each) === name)
    if (!checks.length)
      throw refusal(table.name, `the check "${name}" is part of its column. Change it with raw().`)
    await this.#alter(table.name, this.#dropChecks(checks))
  }

  async #changeSql(change: ColumnChange): Promise<string[]> {
    const { table, before, after, fill, staged, staleChecks } = change
    const { dialect } = this.db
    const definitions = await this.#definitions(table.name)
    if (before.generated)
      throw refusal(table.name, `"${before.name}" is generated. Change it with raw().`)
    const { clauses } = definitions.find(({ column }) => column === before.name)!
    const { definition, charset } = redefinitionOf(dialect, clauses, change)
    const column = this.#quote(before.name)

    const steps: string[] = []
    const checks = constraintsOf(definitions).filter(({ kind }) => kind === 'CHECK')
    let first = this.#dropChecks(checks.filter((check) => staleChecks.includes(nameOf(check))))
    const isNative =
      (isNumeric(before) && isNumeric(after)) ||
      [before, after].every(({ type }) => /^date/.test(type))
    const respells = staged !== undefined && !isNative
    const fills =
      fill &&
      (
        await textRows(
          this.db,
          `SELECT 1 FROM ${this.#quote(table.name)} WHERE ${column} IS NULL LIMIT 1`,
        )
      ).length
    if (respells || fills) {
      const [trigger] = await textRows(this.db, UPDATE_TRIGGERS, table.name)
      if (trigger)
        throw refusal(
          table.name,
          `changing ${column} would fire the trigger "${trigger[0]}". Drop it first.`,
        )
      // Text holds both the old spelling and the new.
      const isLong = [before, after].some(
        ({ type, length = 0 }) => type === 'text' || type === 'json' || length > 255,
      )
      const between = respells ? (isLong ? 'LONGTEXT' : 'VARCHAR(255)') : typeSql(dialect, after)
      const nullable = before.nullable ? 'NULL' : 'NOT NULL'
      steps.push(
        this.#alterSql(table.name, [
          ...first,
          `MODIFY ${column} ${between} ${charset} ${nullable}`,
        ]),
      )
      first = []
      const sources = [respells && stagedSql(dialect, staged, column), column, fill].filter(Boolean)
      const stamps = definitions.filter(
        (other) =>
          other.column &&
          other.column !== before.name &&
          other.clauses.some(({ kind }) => kind === 'ON'),
      )
      const untouched = stamps.map(
        (stamp) => `, ${this.#quote(stamp.column!)} = ${this.#quote(stamp.column!)}`,
      )
      steps.push(
        `UPDATE ${this.#quote(table.name)} SET ${column} = COALESCE(${sources.join(', ')})${untouched.join('')}`,
      )
    }
    const rest = [
      ...(change.addsCheck ? [this.#addEnumCheck(table, after)] : []),
      ...this.#keyChange(table, after.name, after.primary),
    ]
    return [...steps, this.#alterSql(table.name, [...first, `MODIFY ${definition}`, ...rest])]
  }

  #keyChange(table: InspectedTable, column: string, primary?: boolean): string[] {
    const key = newKey(table, column, primary)
    if (!key) return []
    return [
      ...(table.primaryKey.length ? ['DROP PRIMARY KEY'] : []),
      ...(key.length ? [`ADD ${keySql(this.db, key)}`] : []),
    ]
  }

  #addEnumCheck(table: InspectedTable, column: ColumnDefinition): string {
    return `ADD ${Ddl.enumCheckSql(this.db.dialect, table.name, column)}`
  }

  #isOwnCheck(check: Clause, { name, type }: ColumnDefinition): boolean {
    return type === 'enum' && isOwnName(nameOf(check)) && isEnumCheck(check, name, true)
  }

  async #checksOn(table: InspectedTable, { name }: ColumnDefinition): Promise<Clause[]> {
    const all = constraintsOf(await this.#definitions(table.name))
    return all.filter(
      ({ kind, sql }) => kind === 'CHECK' && withName(sql, this.#quote(name), '') !== sql,
    )
  }

  #dropChecks(checks: Clause[]): string[] {
    return checks.map((check) => `DROP CONSTRAINT ${this.#quote(nameOf(check))}`)
  }

  async #definitions(table: string): Promise<Definition[]> {
    return definitionsOf(`(${(await definitionOf(this.db, table)).join()})`, true).definitions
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
