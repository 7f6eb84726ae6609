import { existsSync, readdirSync } from 'node:fs'
import { basename, resolve } from 'node:path'
import type { Application } from '../../../../kernel/index.js'
import { Ddl, type ModelClass, type TableDefinition } from '../../../orm/index.js'
import { listTables, listedName } from '../../inspect/index.js'
import { ModelTables } from '../../model-tables.js'
import { chosenDatabase, on } from '../../named-databases.js'

/** A model of the application's that a new one can import by name. */
export interface ExistingModel {
  className: string
  /** Absolute. */
  path: string
  declared: TableDefinition
}

export interface ExistingModels {
  /** By the name under which it is listed, each table that a model or a relation describes. */
  tables: Map<string, ExistingModel | undefined>
  /** The names that a new model cannot take. The files are without their extensions. */
  taken: { classes: string[]; files: string[] }
}

interface Export {
  className: string
  path: string
  model: ModelClass
}

export async function findExistingModels(
  app: Application,
  folders: readonly string[],
  database: string | undefined,
): Promise<ExistingModels> {
  const db = chosenDatabase(app, database)
  const survey = await on(app.container.get(ModelTables), database).survey(await listTables(db))
  const exported = await exportsIn(app, folders)
  const importable = exported.filter(
    ({ className, model }) =>
      className !== 'default' &&
      Ddl.databaseNameOf(model) === database &&
      !isSubtype(model) &&
      exported.every((other) => other.className !== className || other.model === model),
  )
  const tables: ExistingModels['tables'] = new Map()
  const names = [...survey.tables.map(({ name }) => name), ...[...survey.declared.values()].flat()]
  for (const name of new Set(names)) {
    const listed = await listedName(db, name)
    if (!listed) continue
    const found = importable.find(({ model }) => Ddl.tableNamesOf(model)[0] === name)
    const declared = found && Ddl.tablesOf([found.model]).find((table) => table.name === name)
    tables.set(listed, declared && { className: found.className, path: found.path, declared })
  }

  const folder = resolve(app.root, folders[0])
  const files = existsSync(folder) ? readdirSync(folder) : []
  const classes = exported.map(({ className }) => className)
  return { tables, taken: { classes, files: files.map((file) => file.replace(/\.\w+$/, '')) } }
}

/** Index files come last, as they export again what others declare. */
async function exportsIn(app: Application, folders: readonly string[]): Promise<Export[]> {
  const found: Export[] = []
  for (const folder of folders) {
    for (const name of await app.sources.list(folder)) {
      const path = resolve(app.root, folder, name)
      for (const [className, model] of Object.entries((await app.sources.import(path)).exports))
        if (Ddl.isModelClass(model)) found.push({ className, path, model })
    }
  }
  const isIndex = ({ path }: Export) => Number(basename(path).startsWith('index.'))
  return found.sort((one, other) => isIndex(one) - isIndex(other))
}

function isSubtype(model: object): boolean {
  const base: object | null = Object.getPrototypeOf(model)
  return base !== null && (Ddl.isModelClass(base) || isSubtype(base))
}
