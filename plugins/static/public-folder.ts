import { realpath, stat } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { arePublic } from './public-path.js'

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']

export interface Entry {
  /** With every link resolved. */
  path: string
  isFolder: boolean
}

/** A folder that is served, and the only way to a file in it. */
export class PublicFolder {
  constructor(private readonly root: string) {}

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

export function unlessAbsent(error: NodeJS.ErrnoException): undefined {
  if (!ABSENT.includes(error.code ?? '')) throw error
}
