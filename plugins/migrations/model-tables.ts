import { type Root, providedBy } from '../../kernel/index.js'
import { Ddl, type ModelClass, type TableDefinition } from '../orm/index.js'
import { type Claim, type Ownership, ownershipOf } from './ownership/owners.js'
import type { Catalog } from './runner/catalog.js'
import { pluginOf } from './runner/names.js'
import { PLUGIN_FOLDERS } from './settings.js'

/** The models of one root. `plugin` is undefined for the application's. */
interface ModelGroup {
  plugin: string | undefined
  models: ModelClass[]
}

/** The tables of all models, and whose each one is. */
export interface Survey extends Ownership {
  /** Each as its owner describes it, so that a relation to a table adds nothing to it. */
  tables: TableDefinition[]
  /** The tables that each root has a model for, whether it owns them or not. */
  declared: Map<string | undefined, string[]>
  /** By table of a plugin, the columns that only the application's model of it has. */
  addedColumns: Map<string, string[]>
}

/** Finds the tables of the application's and the plugins' models, and tells whose each one is. */
@providedBy('migrations')
export class ModelTables {
  constructor(
    private readonly roots: readonly Root[],
    private readonly modelPaths: string[],
    private readonly catalog: Catalog,
  ) {}

  /** For the models of a named database. This one leaves those out. */
  named(database: string): ModelTables {
    return new ModelTables(this.roots, this.modelPaths, this.catalog.named(database))
  }

  /** `existing` names the tables in the database, if there is one to ask. */
  async survey(existing: readonly string[] = []): Promise<Survey> {
    const groups = await this.#groups()
    const claims = await this.#claimsOf(groups)
    const { owners, doubtful } = ownershipOf(claims, existing)
    const everyName = new Set(claims.flatMap(({ declared }) => declared))
    const addedColumns = new Map<string, string[]>()
    const tables = groups.flatMap(({ plugin, models }) => {
      const isOwn = (table: string) => owners.has(table) && owners.get(table) === plugin
      // Such as the table of a model outside `model_paths` that one of the application's refers to.
      const isStray = (table: string) => plugin === undefined && !everyName.has(table)
      // The application's copy of a plugin's model may add columns.
      const copies = groups.at(-1)!.models.filter((model) => Ddl.tableNamesOf(model).some(isOwn))
      const merged = Ddl.tablesOf([...models, ...copies])
      for (const bare of plugin && copies.length ? Ddl.tablesOf(models) : []) {
        if (isOwn(bare.name)) addedColumns.set(bare.name, columnsAddedTo(bare, merged))
      }
      return merged.filter(({ name }) => isOwn(name) || isStray(name))
    })
    const declared = new Map(claims.map((claim) => [claim.plugin, claim.declared]))
    return { tables, owners, doubtful, declared, addedColumns }
  }

  async #claimsOf(groups: ModelGroup[]): Promise<Claim[]> {
    const migrations = groups.length > 1 ? [...(await this.catalog.migrations())] : []
    const ofPlugins = groups.flatMap(({ plugin, models }) => (plugin ? models : []))
    return groups.map(({ plugin, models }) => ({
      plugin,
      // To export a plugin's class again is not to declare its table.
      declared: models
        .filter((model) => plugin || !ofPlugins.includes(model))
        .flatMap(Ddl.tableNamesOf),
      migrations: migrations
        .filter(([name]) => pluginOf(name) === plugin)
        .map(([, migration]) => migration),
    }))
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
      const isHere = (model: ModelClass) => Ddl.databaseNameOf(model) === this.catalog.database
      groups.push({ plugin, models: exported.filter(Ddl.isModelClass).filter(isHere) })
    }
    return groups
  }
}

function columnsAddedTo(bare: TableDefinition, merged: TableDefinition[]): string[] {
  const all = merged.find(({ name }) => name === bare.name)!.columns.map(({ name }) => name)
  return all.filter((column) => !bare.columns.some(({ name }) => name === column))
}
