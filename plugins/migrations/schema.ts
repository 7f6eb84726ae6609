import type { Application } from '../../kernel/index.js'
import { Ddl, type DialectName, type ModelClass, type TableDefinition } from '../orm/index.js'

/** The tables that models describe. It reads no database. */
export class Schema {
  readonly #app: Application

  /** @internal */
  constructor(app: Application) {
    this.#app = app
  }

  /** The tables of these models and all that they depend on. By default, of every model in `database.model_paths`. */
  async tables(models?: readonly ModelClass[]): Promise<TableDefinition[]> {
    return Ddl.tablesOf(models ?? (await this.#models()))
  }

  /** The statements that create those tables. */
  async sql(dialect: DialectName, models?: readonly ModelClass[]): Promise<string[]> {
    return Ddl.createTablesSql(Ddl.dialectOf(dialect), await this.tables(models))
  }

  async #models(): Promise<ModelClass[]> {
    const modules = []
    for (const folder of this.#app.config.get('database.model_paths') as string[]) {
      modules.push(...(await this.#app.sources.scan(folder)))
    }
    return modules.flatMap(({ exports }) => Object.values(exports).filter(Ddl.isModelClass))
  }
}
