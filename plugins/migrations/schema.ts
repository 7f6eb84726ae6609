import { providedBy } from '../../kernel/index.js'
import { Ddl, type DialectName, type ModelClass, type TableDefinition } from '../orm/index.js'
import type { ModelTables } from './model-tables.js'

/** The tables that models describe. It reads no database. */
@providedBy('migrations')
export class Schema {
  readonly #modelTables: ModelTables

  /** @internal */
  constructor(modelTables: ModelTables) {
    this.#modelTables = modelTables
  }

  /** The schema of a named database. This one leaves the models of those out. */
  named(database: string): Schema {
    return new Schema(this.#modelTables.named(database))
  }

  /**
   * The tables of these models and all that they depend on. By default, of the application's and
   * its plugins' models.
   */
  async tables(models?: readonly ModelClass[]): Promise<TableDefinition[]> {
    return models ? Ddl.tablesOf(models) : (await this.#modelTables.survey()).tables
  }

  /** The statements that create those tables. */
  async sql(dialect: DialectName, models?: readonly ModelClass[]): Promise<string[]> {
    return Ddl.createTablesSql(Ddl.dialectOf(dialect), await this.tables(models))
  }
}
