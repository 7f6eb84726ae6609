import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import {
  type Application,
  type ClassFolder,
  type Root,
  readText,
} from '../../../../kernel/index.js'
import { isModuleFolder } from '../../project/project.js'

export const CODE = /\.[cm]?[jt]s$/
/** An import of one of the plugin's other files, or a path that starts at this one. */
const NEEDS_ITS_PLACE = /\b(from|import|require)\s*\(?\s*['"`][.#]|\bimport\.meta\.|\b__dirname\b/

/** The folders whose files an application can override, each with the key that moves the application's own. */
const OVERRIDABLE: { folder: string; key?: string; holdsCode?: true }[] = [
  { folder: 'resources/views', key: 'views.path' },
  { folder: 'public', key: 'static.path' },
  { folder: 'config/requests', key: 'dto.requests_path' },
  { folder: 'config/Dtos', key: 'dto.paths' },
  { folder: 'src/Dtos', key: 'dto.paths' },
  { folder: 'src/controllers', key: 'routing.controller_paths', holdsCode: true },
  { folder: 'src/listeners', key: 'events.listener_paths', holdsCode: true },
  { folder: 'src/commands', holdsCode: true },
]

/** Why a copy of any other file would do no good. The first that matches is given. */
const REFUSALS: [RegExp, string][] = [
  [
    /^config\/routes\.ya?ml$/,
    'routes are merged. To change one, declare a route of its name in your own routes.yaml.',
  ],
  [/^config\//, 'a copy would not replace it. Put what you want to change in your own config.'],
  [
    /^src\/migrations\//,
    "migrations are recorded under the plugin's name, so a copy would run twice. Write a migration of your own.",
  ],
  [
    /^src\/(models|events)\//,
    "the plugin's code imports this class itself, and would not use a copy.",
  ],
  [/^/, 'an application cannot override files in this folder.'],
]

export interface Ejection {
  from: string
  to: string
  /** Whether it is found by its whole name, extension included. */
  isServedAsIs?: boolean
}

/** How a file of a plugin becomes the application's. If it cannot, gives its name and the reason. */
export function planEjection(app: Application, root: Root, file: string): Ejection | string {
  const place = OVERRIDABLE.find(({ folder }) =>
    file.toLowerCase().startsWith(`${folder.toLowerCase()}/`),
  )
  if (!place) return `${file}: ${REFUSALS.find(([pattern]) => pattern.test(file))![1]}`

  const to = join(ownFolder(app, place.folder, place.key), file.slice(place.folder.length))
  if (place.holdsCode && CODE.test(file)) return planCode(app, root, file, to)
  const from = spellingsOf(root, file).find(existsSync)!
  return { from, to, isServedAsIs: place.folder === 'public' }
}

function ownFolder(app: Application, folder: string, key: string | undefined): string {
  const [setting] = [key && app.config.get<ClassFolder | ClassFolder[]>(key)].flat()
  if (setting) return app.path(typeof setting === 'string' ? setting : setting.path)

  const isConfig = folder.startsWith('config/')
  const usual = isConfig ? join(app.configDirectory, basename(folder)) : app.path(folder)
  const siblings = existsSync(dirname(usual)) ? readdirSync(dirname(usual)) : []
  // The folders of definitions are found in any letter case.
  const existing = siblings.find((name) => name.toLowerCase() === basename(usual).toLowerCase())
  return existing && key?.startsWith('dto.') ? join(dirname(usual), existing) : usual
}

function spellingsOf({ directory }: Root, file: string): string[] {
  return [file, file.replace(/^src\//, 'dist/')].map((name) => join(directory, name))
}

function planCode(app: Application, root: Root, file: string, to: string): Ejection | string {
  const typeScript = existsSync(app.path('tsconfig.json')) ? ['.ts', '.mts', '.cts'] : []
  const from = [...typeScript, '.js', '.mjs', '.cjs']
    .flatMap((extension) => spellingsOf(root, file.replace(CODE, extension)))
    .find(existsSync)
  if (!from) return `${file}: it is TypeScript, and the application has no tsconfig.json.`
  if (NEEDS_ITS_PLACE.test(readText(from))) {
    const reason =
      "it refers to the plugin's other files by relative paths, which a copy would break."
    return `${file}: ${reason} Write your own at the same path.`
  }
  return { from, to: to.replace(CODE, extensionFor(from, app)) }
}

/** What `.js` and `.ts` mean depends on the package that they lie in. */
function extensionFor(source: string, app: Application): string {
  const [extension] = CODE.exec(source)!
  const isModule = isModuleFolder(dirname(source))
  if (/^\.[cm]/.test(extension) || isModule === isModuleFolder(app.root)) return extension
  return `.${isModule ? 'm' : 'c'}${extension.slice(1)}`
}
