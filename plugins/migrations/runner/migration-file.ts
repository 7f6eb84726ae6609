import { existsSync, readdirSync, statSync } from 'node:fs'
import { basename, join, relative, resolve, sep } from 'node:path'
import { type Application, Clock, MyelinError, type Root, suggest } from '../../../kernel/index.js'
import { createFile } from '../../cli/index.js'
import { folderOf } from '../named-databases.js'
import { PLUGIN_FOLDERS } from '../settings.js'

const MAX_NAME_LENGTH = 100

interface MigrationSource {
  /** The lines of the two bodies. */
  up: string[]
  down: string[]
  needsTables?: string[]
}

/** The root of the plugin that `--plugin` names, or else the application's. */
export function rootToWriteIn(app: Application, plugin: string | undefined): Root {
  const root = app.roots.find((candidate) => candidate.plugin === plugin)
  if (root && !(plugin && relative(app.root, root.directory).split(sep).includes('node_modules'))) {
    return root
  }
  const known = app.roots.flatMap((candidate) => candidate.plugin ?? [])
  const fault = root
    ? `the plugin "${plugin}" is an installed package. Write its migrations in its own repository, by running this command there with "-c test/app/config". See "Tables" in docs/extending/packaging-a-plugin.md.`
    : `no plugin "${plugin}" is on and has a root.${suggest(plugin!, known)}`
  throw new MyelinError('E_MIGRATION_USAGE', fault)
}

/** Writes a migration that sorts after every dated one of its root. Gives its absolute path. */
export function writeMigration(
  app: Application,
  { plugin, directory }: Root,
  name: string,
  { up, down, needsTables = [] }: MigrationSource,
  database?: string,
): string {
  const ownPath = app.config.get('migrations.path') as string
  const folder = resolve(
    directory,
    folderOf(plugin ? PLUGIN_FOLDERS.migrations : ownPath, database),
  )
  // A plugin that is no package is compiled with the application.
  const project = existsSync(join(directory, 'package.json')) ? directory : app.root
  const extension = existsSync(join(project, 'tsconfig.json')) ? 'ts' : 'js'
  const words = wordsOf(name)
  const lines = [
    "import { defineMigration } from 'myelin/migrations'",
    '',
    'export default defineMigration({',
    ...(needsTables.length ? [`  needsTables: ${JSON.stringify(needsTables)},`] : []),
    ...method('up', up),
    ...method('down', down),
    '})',
    '',
  ]
  const stamp = nextStamp(folder, app.container.get(Clock))
  const path = join(folder, `${stamp}_${words}.${extension}`)
  createFile(path, lines.join('\n'))
  return path
}

function wordsOf(name: string): string {
  const words = name.trim().replace(/([a-z\d])([A-Z])/g, '$1_$2')
  if (!/^[a-z\d][\w -]*$/i.test(words) || words.length > MAX_NAME_LENGTH) {
    const rule = `Use up to ${MAX_NAME_LENGTH} ASCII letters, digits, spaces, "-" and "_", such as create_posts.`
    throw new MyelinError(
      'E_MIGRATION_USAGE',
      `${JSON.stringify(name)} cannot name a migration. ${rule}`,
    )
  }
  return words.toLowerCase().replace(/[ -]+/g, '_')
}

/** The time in UTC, unless two are made in one second or a colleague's clock is ahead. */
function nextStamp(folder: string, clock: Clock): number {
  const now = Number(new Date(clock.now()).toISOString().replace(/\D/g, '').slice(0, 14))
  const isFolder = existsSync(folder) && statSync(folder).isDirectory()
  const files = isFolder ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  return files.reduce(
    (next, file) => Math.max(next, Number(/^\d{14}(?!\d)/.exec(basename(file))?.[0] ?? 0) + 1),
    now,
  )
}

function method(name: string, body: string[]): string[] {
  if (!body.length) return [`  async ${name}() {},`]
  return [`  async ${name}(schema) {`, ...body.map((line) => line && `    ${line}`), '  },']
}
