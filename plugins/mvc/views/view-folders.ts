import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import type { Root } from '../../../kernel/index.js'
import { DEFAULT_VIEWS_PATH } from '../settings.js'

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG']

/** The application's views folder, then that of each plugin. The first that has a file wins. */
export class ViewFolders {
  readonly #applicationRoot: string
  readonly #folders: string[]

  /** `ownPath` moves the application's folder only. */
  constructor([application, ...plugins]: readonly Root[], ownPath: string) {
    this.#applicationRoot = application.directory
    this.#folders = [
      resolve(application.directory, ownPath),
      ...plugins.map(({ directory }) => join(directory, DEFAULT_VIEWS_PATH)),
    ]
  }

  /** The absolute paths at which `file` is looked for, in order. */
  candidatesFor(file: string): string[] {
    return this.#folders.map((folder) => join(folder, file))
  }

  /** The absolute path of the copy that wins. */
  find(file: string): string | undefined {
    return this.candidatesFor(file).find(isFile)
  }

  /** All that any of the folders has below `subfolder`, as sorted names that start with it. */
  list(subfolder: string): string[] {
    const names = this.candidatesFor(subfolder)
      .filter((folder) => existsSync(folder))
      .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }))
      .map((name) => `${subfolder}/${name.replaceAll('\\', '/')}`)
    return [...new Set(names)].sort()
  }

  /** How messages name an absolute path. */
  display(path: string): string {
    return relative(this.#applicationRoot, path).replaceAll('\\', '/')
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch (error) {
    if (ABSENT.includes((error as NodeJS.ErrnoException).code ?? '')) return false
    throw error
  }
}
