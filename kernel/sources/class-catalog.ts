import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, relative, sep } from 'node:path'
import type { Newable } from 'inversify'
import Joi from 'joi'
import type { Application } from '../application.js'
import type { YamlNode } from '../config/yaml/node.js'
import { MyelinError, suggest } from '../errors.js'

interface Family {
  /** Such as `controller`. Its folders have the namespace `App\Controllers` unless they name another. */
  kind: string
  /** The config key that lists the folders, checked by `ClassCatalog.schema`. */
  key: string
  /** Of the error for a name that fits no class, or several. */
  code: `E_${string}`
  /** Whether arrow and async functions count too. */
  includesFunctions?: boolean
}

interface Entry {
  type: Newable
  /** Below its folder, such as `Admin/UserController`. */
  name: string
  namespace?: string
  /** Where it comes from, for messages. */
  place: string
}

export type ClassFolder = string | { path: string; namespace?: string }

const INDEX_FILE = /(^|\/)index\.\w+$/

/** The classes that some folders export, found by the names that YAML gives them, PHP's namespaces included. */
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

  private constructor(family: Family) {
    this.#family = family
  }

  static async scan(app: Application, family: Family): Promise<ClassCatalog> {
    const catalog = new ClassCatalog(family)
    for (const folder of app.config.get<ClassFolder[]>(family.key, [])) {
      const given = typeof folder === 'string' ? { path: folder } : folder
      await catalog.#scan(app, given)
      if (app.config.origin(family.key) === 'default')
        await catalog.#scanCapitalised(app, given.path)
    }
    return catalog
  }

  /** Finds `App\Controllers\Admin\UserController`, `Admin/UserController`, or `user` if there is only one. */
  find(written: string, node: YamlNode): Entry {
    const { kind, key, code } = this.#family
    const wanted = fold(written)
    // A name may end in a word such as "Listener" where its class does not, or the other way round.
    const spellings = [wanted, wanted + kind, wanted.replace(new RegExp(`${kind}$`), '')]
    const matches =
      spellings.map((spelling) => this.#match(spelling)).find((list) => list.length) ?? []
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

  #match(wanted: string): Entry[] {
    const belowFolder = wanted.replace(new RegExp(`^(.*/)?${this.#family.kind}s/`), '')
    const tests: ((entry: Entry) => boolean)[] = [
      ({ namespace = '', name }) => fold(`${namespace}/${name}`) === wanted,
      ({ name }) => fold(name) === belowFolder,
      ({ name }) => fold(classNameOf(name)) === wanted,
    ]
    return tests.map((test) => this.entries.filter(test)).find((list) => list.length) ?? []
  }

  /** PHP's applications have `src/Controllers`, which would otherwise be found only where letter case does not count. */
  async #scanCapitalised(app: Application, path: string): Promise<void> {
    const [parent, name] = [dirname(path), basename(path)]
    const siblings = existsSync(app.path(parent)) ? readdirSync(app.path(parent)) : []
    // Where letter case does not count, both names are one folder, which must not be imported twice.
    const areTwoFolders = siblings.includes(name) && siblings.includes(pascalCase(name))
    if (areTwoFolders || !this.entries.length)
      await this.#scan(app, { path: join(parent, pascalCase(name)) })
  }

  async #scan(app: Application, { path, namespace }: Exclude<ClassFolder, string>): Promise<void> {
    const { kind, key, includesFunctions } = this.#family
    const modules = await app.sources.scan(path)
    const origin = app.config.origin(key)
    if (!modules.length && origin !== 'default' && !existsSync(app.path(path))) {
      throw new MyelinError('E_CONFIG', `${origin}: the ${kind} folder "${path}" does not exist.`)
    }
    const known = new Set<unknown>(this.entries.map(({ type }) => type))
    // An index file may re-export a class, and must not decide which folder it belongs to.
    const inOrder = modules.toSorted(
      (a, b) => Number(INDEX_FILE.test(a.file)) - Number(INDEX_FILE.test(b.file)),
    )
    for (const { file, exports } of inOrder) {
      const folders = relative(app.path(path), dirname(app.path(file))).split(sep)
      for (const type of Object.values(exports)) {
        if (typeof type !== 'function' || known.has(type) || !(type.prototype || includesFunctions))
          continue
        known.add(type)
        const name = [...folders.filter(Boolean).map(pascalCase), type.name].join('/')
        this.entries.push({
          type: type as Newable,
          name,
          namespace: namespace ?? `App/${kind}s`,
          place: file,
        })
      }
    }
  }
}

/** Letter case and word separators differ between PHP namespaces, YAML keys and folder names, and mean nothing. */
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
