import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, relative, sep } from 'node:path'
import type { Newable } from 'inversify'
import Joi from 'joi'
import type { Application } from '../application.js'
import type { YamlNode } from '../config/yaml/node.js'
import { MyelinError, suggest } from '../errors.js'
import { scanPlugins } from './scan-plugins.js'
import type { SourceModule } from './sources.js'

interface Family {
  /**
   * Such as `controller`. Its folders have the namespace `App\Controllers` unless they name
   * another.
   */
  kind: string
  /** The config key that lists the folders, checked by `ClassCatalog.schema`. */
  key: string
  /** Of the error for a name that fits no class, or several. */
  code: `E_${string}`
  /** Whether arrow and async functions count too. */
  includesFunctions?: boolean
  /** Where plugins keep theirs, such as `src/controllers`. Without it, plugins are not searched. */
  pluginFolder?: string
}

interface Entry {
  type: Newable
  /** Below its folder, such as `Admin/UserController`. */
  name: string
  namespace?: string
  /** Where it comes from, for messages. */
  place: string
  /** The plugin that brought it, if one did. */
  plugin?: string
}

export type ClassFolder = string | { path: string; namespace?: string }

const INDEX_FILE = /(^|\/)index\.\w+$/

/**
 * The classes that some folders export, found by the names that YAML gives them, PHP's namespaces
 * included.
 */
export class ClassCatalog {
  static readonly schema = Joi.array<ClassFolder[]>().items(
    Joi.alternatives(
      Joi.string(),
      Joi.object({ path: Joi.string().required(), namespace: Joi.string() }),
    ),
  )

  /** Push to it what no folder holds. */
  readonly entries: Entry[] = []
  readonly #family: Family
  readonly #known = new Set<unknown>()

  private constructor(family: Family) {
    this.#family = family
  }

  static async scan(app: Application, family: Family): Promise<ClassCatalog> {
    const catalog = new ClassCatalog(family)
    const folders = app.config
      .get<ClassFolder[]>(family.key, [])
      .map((folder) => (typeof folder === 'string' ? { path: folder } : folder))
    const isDefault = app.config.origin(family.key) === 'default'
    for (const folder of folders) {
      await catalog.#scan(app, folder)
      if (isDefault) await catalog.#scanCapitalised(app, folder.path)
    }
    if (family.pluginFolder) {
      const ownPaths = folders.map(({ path }) => path)
      for (const module of indexLast(await scanPlugins(app, family.pluginFolder, ownPaths))) {
        const { plugin } = module.root
        catalog.#add(module, dirname(module.name), { namespace: plugin, plugin })
      }
    }
    return catalog
  }

  /**
   * Finds `App\Controllers\Admin\UserController`, `Admin/UserController`, or `user` if there is
   * only one. The classes of `plugin`, whose YAML this is, are tried first, then the application's,
   * then the rest.
   */
  find(written: string, node: YamlNode, plugin?: string): Entry {
    const { kind, key, code } = this.#family
    const wanted = fold(written)
    // A name may end in a word such as "Listener" where its class does not, or the other way round.
    const spellings = [wanted, wanted + kind, wanted.replace(new RegExp(`${kind}$`), '')]
    const broughtBy = (owner?: string) => this.entries.filter((entry) => entry.plugin === owner)
    const attempts = [broughtBy(plugin), broughtBy(undefined), this.entries].flatMap((entries) =>
      spellings.map((spelling) => this.#match(spelling, entries)),
    )
    // A class that overrides the plugin's has the application's namespace.
    const namespace = plugin && `${fold(plugin)}/`
    for (const spelling of spellings) {
      if (!namespace || !spelling.startsWith(namespace)) continue
      attempts.push(this.#match(spelling.slice(namespace.length), broughtBy(undefined)))
    }
    const matches = attempts.find((list) => list.length) ?? []
    if (matches.length === 1) return matches[0]
    if (matches.length > 1) {
      const candidates = matches.map(({ name, place }) => `${name} (${place})`).join(' or ')
      throw node.error(
        code,
        `"${written}" could be ${candidates}. Write its folder or namespace too.`,
      )
    }
    const className = classNameOf(written)
    const nearest =
      this.entries.find(({ name }) => classNameOf(name) === className) ??
      this.entries.find(({ name }) => suggest(className, [classNameOf(name)]))
    const hint = nearest ? `Did you mean "${nearest.name}"?` : `Export it from a file in ${key}.`
    throw node.error(code, `there is no ${kind} "${written}". ${hint}`)
  }

  #match(wanted: string, entries: Entry[]): Entry[] {
    const belowFolder = wanted.replace(new RegExp(`^(.*/)?${this.#family.kind}s/`), '')
    const tests: ((entry: Entry) => boolean)[] = [
      ({ namespace = '', name }) => fold(`${namespace}/${name}`) === wanted,
      ({ name }) => fold(name) === belowFolder,
      ({ name }) => fold(classNameOf(name)) === wanted,
    ]
    return tests.map((test) => entries.filter(test)).find((list) => list.length) ?? []
  }

  /**
   * PHP's applications have `src/Controllers`, which would otherwise be found only where letter
   * case does not count.
   */
  async #scanCapitalised(app: Application, path: string): Promise<void> {
    const [parent, name] = [dirname(path), basename(path)]
    const siblings = existsSync(app.path(parent)) ? readdirSync(app.path(parent)) : []
    // Where letter case does not count, both names are one folder, which must not be imported
    // twice.
    const areTwoFolders = siblings.includes(name) && siblings.includes(pascalCase(name))
    if (areTwoFolders || !this.entries.length)
      await this.#scan(app, { path: join(parent, pascalCase(name)) })
  }

  async #scan(app: Application, { path, namespace }: Exclude<ClassFolder, string>): Promise<void> {
    const { kind, key } = this.#family
    const modules = await app.sources.scan(path)
    const origin = app.config.origin(key)
    if (!modules.length && origin !== 'default' && !existsSync(app.path(path))) {
      throw new MyelinError('E_CONFIG', `${origin}: the ${kind} folder "${path}" does not exist.`)
    }
    for (const module of indexLast(modules)) {
      const below = relative(app.path(path), dirname(app.path(module.file)))
      this.#add(module, below, { namespace: namespace ?? `App/${kind}s` })
    }
  }

  /** `below` is the module's folder within the one that was scanned. */
  #add({ file, exports }: SourceModule, below: string, owner: Pick<Entry, 'namespace' | 'plugin'>) {
    const folders = below.split(sep).filter((folder) => folder !== '' && folder !== '.')
    for (const type of Object.values(exports) as Newable[]) {
      if (typeof type !== 'function' || this.#known.has(type)) continue
      if (!type.prototype && !this.#family.includesFunctions) continue
      // A plugin's index file may re-export a class whose own file the application has overridden.
      if (owner.plugin && INDEX_FILE.test(file) && this.#applicationHas(type.name)) continue
      this.#known.add(type)
      const name = [...folders.map(pascalCase), type.name].join('/')
      this.entries.push({ type, name, place: file, ...owner })
    }
  }

  #applicationHas(className: string): boolean {
    return this.entries.some(({ plugin, type }) => !plugin && type.name === className)
  }
}

/** An index file may re-export a class, and must not decide which folder it belongs to. */
function indexLast<Module extends SourceModule>(modules: Module[]): Module[] {
  const rank = ({ file }: Module) => Number(INDEX_FILE.test(file))
  return modules.toSorted((a, b) => rank(a) - rank(b))
}

/**
 * Letter case and word separators differ between PHP namespaces, YAML keys and folder names, and
 * mean nothing.
 */
function fold(name: string): string {
  return name
    .toLowerCase()
    .replace(/[\\/]+/g, '/')
    .replace(/^\/|[_.-]/g, '')
}

function classNameOf(name: string): string {
  return name.split(/[\\/]/).at(-1)!
}

function pascalCase(folder: string): string {
  return folder.replace(/(?:^|[_-]+)(.)/g, (_, letter: string) => letter.toUpperCase())
}
