import { existsSync } from 'node:fs'
import { dirname, relative, sep } from 'node:path'
import type { Newable } from 'inversify'
import { type Application, MyelinError, type YamlNode, suggest } from '../../kernel/index.js'
import type { ControllerPath } from './settings.js'

export interface FoundController {
  type: Newable
  /** Such as `Admin/UserController`. */
  name: string
  /** The name behind its folder's namespace. */
  fullName: string
  file: string
}

/** Letter case and word separators differ between PHP namespaces and folder names, and mean nothing. */
function fold(name: string): string {
  return name
    .toLowerCase()
    .replace(/[\\/]+/g, '/')
    .replace(/^\/|[_-]/g, '')
}

/** The classes that the controller folders export. */
export class ControllerCatalog {
  private constructor(readonly controllers: FoundController[]) {}

  static async scan(app: Application, paths: ControllerPath[]): Promise<ControllerCatalog> {
    const found = new Map<unknown, FoundController>()
    for (const { path, namespace = 'App/Controllers' } of paths) {
      const modules = await app.sources.scan(path)
      const origin = app.config.origin('routing.controller_paths')
      if (!modules.length && origin !== 'default' && !existsSync(app.path(path))) {
        throw new MyelinError('E_CONFIG', `${origin}: the controller folder "${path}" does not exist.`)
      }
      // An index file may re-export a class, and must not decide which folder it belongs to.
      const isIndex = (file: string) => Number(/(^|\/)index\.\w+$/.test(file))
      for (const { file, exports } of modules.toSorted((a, b) => isIndex(a.file) - isIndex(b.file))) {
        const folders = relative(app.path(path), dirname(app.path(file)))
          .split(sep)
          .filter(Boolean)
        for (const type of Object.values(exports)) {
          if (typeof type !== 'function' || !type.prototype || found.has(type)) continue
          const name = [...folders.map(pascalCase), type.name].join('/')
          found.set(type, { type: type as Newable, name, fullName: `${namespace}/${name}`, file })
        }
      }
    }
    return new ControllerCatalog([...found.values()])
  }

  /** Finds `App\Controllers\Admin\UserController`, `Admin/UserController`, or `UserController` if there is only one. */
  find(written: string, node: YamlNode): FoundController {
    const wanted = fold(written)
    const tests: ((controller: FoundController) => boolean)[] = [
      ({ fullName }) => fold(fullName) === wanted,
      ({ name }) => fold(name) === wanted.replace(/^(.*\/)?controllers\//, ''),
      ({ type }) => fold(type.name) === wanted,
    ]
    const matches = tests.map((test) => this.controllers.filter(test)).find((list) => list.length) ?? []
    if (matches.length === 1) return matches[0]
    if (matches.length > 1) {
      const candidates = matches.map(({ name, file }) => `${name} (${file})`).join(' or ')
      throw node.error(
        'E_UNKNOWN_CONTROLLER',
        `"${written}" could be ${candidates}. Write its folder or namespace too.`,
      )
    }
    const className = written.split(/[\\/]/).at(-1)!
    const nearest = this.controllers.find(({ type }) => type.name === className || suggest(className, [type.name]))
    const hint = nearest ? ` Did you mean "${nearest.name}"?` : ' Export it from a file in routing.controller_paths.'
    throw node.error('E_UNKNOWN_CONTROLLER', `there is no controller "${written}".${hint}`)
  }
}

function pascalCase(folder: string): string {
  return folder.replace(/(?:^|[_-]+)(.)/g, (_, letter: string) => letter.toUpperCase())
}
