import { realpath, stat } from 'node:fs/promises'
import { isAbsolute, join, relative, resolve, sep } from 'node:path'
import { type Application, MyelinError } from '../../kernel/index.js'
import { Logger } from '../logging/index.js'
import { arePublic } from './public-path.js'

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']

export interface Entry {
  /** With every link resolved. */
  path: string
  isFolder: boolean
}

/** The folder that is served, and the only way to a file in it. */
export class PublicFolder {
  private constructor(private readonly root: string) {}

  /** A missing folder is no error: a build may make it later. */
  static async open(app: Application, path: string): Promise<PublicFolder> {
    const root = resolve(app.root, path)
    const origin = app.config.origin('static.path')
    const place = `${origin}: static.path "${path}"`
    const real = await realpath(root).catch(unlessAbsent)
    if (real === undefined) {
      if (origin !== 'default')
        app.container.get(Logger).warn(`${place} does not exist, so no file is served yet`)
    } else if (!(await stat(real)).isDirectory()) {
      throw new MyelinError('E_CONFIG', `${place} is not a folder.`)
    } else if (holds(real, await realpath(app.configDirectory))) {
      throw new MyelinError(
        'E_CONFIG',
        `${place} would publish the application's config. Name a folder such as public.`,
      )
    }
    return new PublicFolder(root)
  }

  /** Finds a regular file or a folder. A link counts only if what it leads to is public too. */
  find(names: string[]): Promise<Entry | undefined> {
    return this.#find(names).catch(unlessAbsent)
  }

  async #find(names: string[]): Promise<Entry | undefined> {
    const path = await realpath(join(this.root, ...names))
    // The root is resolved each time, since a deploy may point a link at another release.
    const [root, stats] = await Promise.all([realpath(this.root), stat(path)])
    if (path !== root && !arePublic(relative(root, path).split(sep))) return undefined
    return stats.isFile() || stats.isDirectory()
      ? { path, isFolder: stats.isDirectory() }
      : undefined
  }
}

function holds(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

function unlessAbsent(error: NodeJS.ErrnoException): undefined {
  if (!ABSENT.includes(error.code ?? '')) throw error
}
