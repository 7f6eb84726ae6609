import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs'
import { dirname, extname, join, relative, resolve, sep } from 'node:path'
import { type Application, MyelinError, type Root, suggest } from '../../../../kernel/index.js'
import type { Command, CommandContext } from '../../command.js'
import { createFile } from '../../create-file.js'
import { isWithin } from '../../project/project.js'
import { CODE, type Ejection, planEjection } from './ejection.js'

const VIEWS = 'resources/views'
/** What ejecting the whole root looks at. */
const TOP_FOLDERS = ['config', 'public', 'resources', 'src', 'dist']
const NOT_EJECTED = /(^|\/)(\.(?!well-known\/)|node_modules\/)|^(src|dist)\/.*\.(d\.[cm]?ts|map)$/
/** The application overrides a file with any extension of its group. */
const SAME_KIND = [CODE, /\.ya?ml$/]

export class PluginsEjectCommand implements Command {
  readonly name = 'plugins:eject'
  readonly description = "Copy a plugin's views, or a file or folder of it, for editing"
  readonly arguments = '<name> [path]'

  run({ app, args: [name, path = VIEWS], output }: CommandContext): void {
    const root = rootOf(app, name)
    const plans = filesAt(root, path).map((file) => planEjection(app, root, file))
    const refusals = plans.filter((plan) => typeof plan === 'string')
    if (refusals.length === plans.length) throw new MyelinError('E_EJECT', refusals.join('\n'))

    for (const plan of plans) {
      output.line(typeof plan === 'string' ? `Skipped ${plan}` : copy(plan, app))
    }
  }
}

function rootOf(app: Application, name: string): Root {
  const root = app.roots.find(({ plugin }) => plugin === name)
  if (root) return root
  if (app.hasPlugin(name)) {
    throw new MyelinError('E_EJECT', `plugin "${name}" has no root, and so no files to eject.`)
  }
  const names = app.roots.flatMap(({ plugin }) => plugin ?? [])
  const inPackageName = names.find((known) => name.endsWith(`-${known}`))
  const hint = inPackageName
    ? ` Did you mean "${inPackageName}"?`
    : suggest(name, names) || ' "myelin plugins:list" shows the names.'
  throw new MyelinError('E_EJECT', `no plugin "${name}" is on.${hint}`)
}

/** The files at `path`, relative to the root. One in `dist` goes by its name in `src`. */
function filesAt({ plugin, directory }: Root, path: string): string[] {
  const wanted = resolve(directory, path)
  if (!isWithin(directory, wanted)) {
    throw new MyelinError('E_EJECT', `${path} lies outside the root of "${plugin}", ${directory}.`)
  }
  const nameOf = (file: string) => relative(directory, file).replaceAll(sep, '/')
  const sourceName = (name: string) => name.replace(/^dist(?=\/|$)/, 'src')
  const stemOf = (name: string) => (name.startsWith('src/') ? name.replace(CODE, '') : name)

  const all = TOP_FOLDERS.flatMap((folder) => filesIn(join(directory, folder))).map(nameOf)
  const names = all.filter((name) => !NOT_EJECTED.test(name)).map(sourceName)
  const prefix = sourceName(nameOf(wanted))
  const found = names.filter(
    (name) => !prefix || name.startsWith(`${prefix}/`) || stemOf(name) === stemOf(prefix),
  )
  // A source file and its build are one file.
  if (found.length) return [...new Map(found.map((name) => [stemOf(name), name])).values()].sort()

  const folders = new Set(names.map((name) => dirname(name).split('/').slice(0, 2).join('/')))
  const advice = folders.size ? ` It has files in ${[...folders].sort().join(', ')}.` : ''
  throw new MyelinError('E_EJECT', `plugin "${plugin}" has nothing to eject at ${path}.${advice}`)
}

function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
}

/** Gives the line that says what was done. */
function copy({ from, to, isServedAsIs }: Ejection, app: Application): string {
  const shown = (path: string) => relative(app.root, path).replaceAll(sep, '/')
  const existing = existsSync(to) ? to : !isServedAsIs && namesakeOf(to)
  if (existing) return `Kept ${shown(existing)}, which exists already`
  createFile(to, readFileSync(from))
  return `Created ${shown(to)}`
}

function namesakeOf(path: string): string | undefined {
  const kind = SAME_KIND.find((pattern) => pattern.test(path))
  if (!kind || !existsSync(dirname(path))) return undefined
  const stem = path.slice(0, -extname(path).length)
  return readdirSync(dirname(path))
    .map((name) => join(dirname(path), name))
    .find((other) => kind.test(other) && other.replace(kind, '') === stem)
}
