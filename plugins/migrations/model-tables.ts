import { type Root, providedBy } from '../../kernel/index.js'
import { Ddl, type ModelClass, type TableDefinition } from '../orm/index.js'
import type { Catalog } from './runner/catalog.js'
import { pluginOf } from './runner/names.js'
import { PLUGIN_FOLDERS } from './settings.js'

/** The models of one root. `plugin` is undefined for the application's. */
interface ModelGroup {
  plugin: string | undefined
  models: ModelClass[]
}

/** Finds the tables of the application's and the plugins' models, and tells whose each one is. */
@providedBy('migrations')
export class ModelTables {
  constructor(
    private readonly roots: readonly Root[],
    private readonly modelPaths: string[],
    private readonly catalog: Catalog,
  ) {}

  /** Each table as its owner describes it, so that a relation to a table adds nothing to it. */
  async all(): Promise<TableDefinition[]> {
    const groups = await this.#groups()
    const owners = await this.#ownersAmong(groups)
    const everyModel = groups.flatMap(({ models }) => models)
    const declared = new Set(everyModel.flatMap(Ddl.tableNamesOf))
    return groups.flatMap(({ plugin, models }) => {
      const isOwn = (table: string) => owners.has(table) && owners.get(table) === plugin
      // Such as the table of a model outside `model_paths` that one of the application's refers to.
      const isStray = (table: string) => plugin === undefined && !declared.has(table)
      // The application's copy of a plugin's model may add columns.
      const copies = groups.at(-1)!.models.filter((model) => Ddl.tableNamesOf(model).some(isOwn))
      return Ddl.tablesOf([...models, ...copies]).filter(({ name }) => isOwn(name) || isStray(name))
    })
  }

  /** The plugin of each table that a model declares. Undefined for the application's. */
  async owners(): Promise<Map<string, string | undefined>> {
    return this.#ownersAmong(await this.#groups())
  }

  /** A table belongs to the first root that declares it, unless its migrations say they need it. */
  async #ownersAmong(groups: ModelGroup[]): Promise<Map<string, string | undefined>> {
    const owners = new Map<string, string | undefined>()
    const migrations = groups.length > 1 ? [...(await this.catalog.migrations())] : []
    for (const { plugin, models } of groups) {
      const needed = migrations
        .filter(([name]) => plugin && pluginOf(name) === plugin)
        .flatMap(([, { needsTables = [] }]) => needsTables)
      for (const table of models.flatMap(Ddl.tableNamesOf)) {
        if (!owners.has(table) && !needed.includes(table)) owners.set(table, plugin)
      }
    }
    return owners
  }

  /** The plugins in the order they run, and then the application. */
  async #groups(): Promise<ModelGroup[]> {
    const groups: ModelGroup[] = []
    for (const { plugin, sources } of this.roots.toReversed()) {
      const modules = []
      for (const folder of plugin ? [PLUGIN_FOLDERS.models] : this.modelPaths) {
        modules.push(...(await sources.scan(folder)))
      }
      const exported = modules.flatMap(({ exports }) => Object.values(exports))
      groups.push({ plugin, models: exported.filter(Ddl.isModelClass) })
    }
    return groups
  }
}
