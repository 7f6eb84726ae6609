import { type ColumnDefinition, type Database, Ddl, QueryError } from '../../../orm/index.js'
import { valueOf } from '../../inspect/column.js'
import { defaultIn, definitionsOf, generationIn } from '../../inspect/definitions.js'
import { type InspectedColumn, familyOf } from '../../inspect/index.js'
import { definitionOf } from '../../inspect/mysql-definition.js'
import { toleratingZeroDates } from '../../inspect/mysql-zero-dates.js'
import { literalOf } from '../../inspect/tokens.js'
import { sameValue } from '../columns.js'
import type { TableChange } from '../table-change.js'
import { Conditions, wordsOf } from './conditions.js'

const PROBE = 'myelin_expression'

/** Compares the SQL defaults and generated columns of a model with those of its table. */
export class Expressions {
  readonly #conditions: Conditions

  /** `listed` is the name under which the table is listed. */
  constructor(
    private readonly db: Database,
    private readonly listed: string,
    private readonly change: TableChange,
  ) {
    this.#conditions = new Conditions(db, listed, change)
  }

  /** Servers respell SQL. Where it means what the model declares, it gets the model's spelling. */
  async align(): Promise<void> {
    for (const [found, declared] of this.change.kept) {
      const { defaultSql, generatedAs } = declared
      if (defaultSql && (await this.#hasDefault(found, declared)))
        Object.assign(found, { defaultSql, default: undefined, nativeDefault: undefined })
      if (generatedAs && (await this.#hasGeneration(found, declared)))
        found.generatedAs = generatedAs
    }
  }

  async #hasDefault(found: InspectedColumn, declared: ColumnDefinition): Promise<boolean> {
    const { dialect } = this.db
    const written = declared.defaultSql!
    const stored = found.nativeDefault ?? Ddl.defaultSql(dialect, found)
    if (stored === undefined) return wordsOf(written) === wordsOf('NULL')
    if (Ddl.isNow(written) && Ddl.isNow(stored)) return true
    const literal = literalOf(written, { backslashes: dialect.name === 'mysql' })
    if (literal !== undefined && found.default != null)
      return sameValue(found, found.default, valueOf(dialect, found, literal))
    return this.#areSame([found, declared], stored, written, `DEFAULT (${written})`)
  }

  async #hasGeneration(found: InspectedColumn, declared: ColumnDefinition): Promise<boolean> {
    const { dialect } = this.db
    const stored = found.generatedAs
    if (stored === undefined) return false
    const [written, clause] = [
      Ddl.expressionSql(dialect, declared),
      Ddl.generatedSql(dialect, declared),
    ]
    return (
      stored === declared.generatedAs || this.#areSame([found, declared], stored, written, clause)
    )
  }

  /** `clause` is what puts `written` into a column's definition. */
  async #areSame(
    [found, declared]: [InspectedColumn, ColumnDefinition],
    stored: string,
    written: string,
    clause: string,
  ): Promise<boolean> {
    const { dialect } = this.db
    const isMysql = dialect.name === 'mysql'
    const isStored = (sql?: string) =>
      sql !== undefined && wordsOf(sql, isMysql) === wordsOf(stored, isMysql)
    if (isStored(written)) return true
    if (dialect.name === 'sqlite' || familyOf(found) !== familyOf(declared)) return false
    const type = found.nativeType ?? Ddl.typeSql(dialect, found)
    if (isMysql) return isStored(await this.#mysqlSpelling(`${type} ${clause}`))
    return this.#conditions.areSame(`CAST((${stored}) AS ${type})`, `CAST((${written}) AS ${type})`)
  }

  /**
   * The expression in a column's definition, as an empty temporary table shows it. Undefined if the
   * server refuses it, as it does one that names a column which is yet to be added.
   */
  #mysqlSpelling(definition: string): Promise<string | undefined> {
    const { db } = this
    const names = this.change.from.columns.map(({ name }) => db.dialect.quote(name)).join(', ')
    const source = `SELECT ${names} FROM ${db.dialect.quoteTable(this.listed)} LIMIT 0`
    return toleratingZeroDates(db, async () => {
      await db.execute(`CREATE TEMPORARY TABLE ${PROBE} ${source}`)
      try {
        await db.execute(`ALTER TABLE ${PROBE} ADD COLUMN ${PROBE} ${definition}`)
        const { definitions } = definitionsOf(`(${(await definitionOf(db, PROBE)).join()})`, true)
        const shown = definitions.find(({ column }) => column === PROBE)!
        return generationIn(shown, true)?.generatedAs ?? defaultIn(shown, true)
      } catch (error) {
        if (error instanceof QueryError) return undefined
        throw error
      } finally {
        await db.execute(`DROP TEMPORARY TABLE ${PROBE}`)
      }
    })
  }
}
