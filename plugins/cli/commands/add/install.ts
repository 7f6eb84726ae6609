import { createHash } from 'node:crypto'
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { MyelinError } from '../../../../kernel/index.js'
import { createFile } from '../../create-file.js'
import { managerOf, runManager } from '../../project/package-manager.js'
import { nearestManifest, readJson } from '../../project/project.js'

/** `name`, `@scope/name`, or either with `@` and a version, tag or source. */
const NAMED = /^(?!git@)((?:@[\w.-]+\/)?\w[\w.-]*)(?:@|$)/
const PATH = /^(file:|\.|[/\\]|[a-z]:[/\\])/i
const TARBALL = /^[^:]*\.(tgz|tar|tar\.gz)$/i
/** What `packIntoVendor` writes. */
const PACKED_FOLDER = /^file:vendor\/[^/]+-[\da-f]{12}\.tgz$/
const DEPENDENCY_FIELDS = ['devDependencies', 'optionalDependencies', 'dependencies']

/** Installs a package with the application's own package manager, and gives its name. */
export function installPackage(spec: string, root: string): { name: string; manager: string } {
  const manifest = nearestManifest(root)
  if (!manifest) throw refusal(`${root} has no package.json. Run "npm init" there first.`)
  const folder = dirname(manifest)
  const manager = managerOf(folder)
  if (manager !== 'npm' && manager !== 'pnpm') {
    const advice = `Run "${manager} add ${spec}", and list the package under "plugins" in config.yaml.`
    throw refusal(
      `this application uses ${manager}, and "myelin add" knows npm and pnpm. ${advice}`,
    )
  }

  const path = localPathOf(spec)
  const named = path ? undefined : NAMED.exec(spec)?.[1]
  if (!spec.trim() || spec.startsWith('-') || spec.includes('"') || named === 'myelin') {
    throw refusal(`"${spec}" is no plugin's package. Give a name, a tarball or a folder.`)
  }
  const isFolder = path && statSync(path).isDirectory()
  const packed = isFolder ? packIntoVendor(path, folder, manager) : undefined
  const tarball = packed?.tarball ?? path
  const source = tarball ? `file:${relative(folder, tarball).replaceAll(sep, '/')}` : spec

  const before = dependenciesIn(manifest)
  const failure = runManager(manager, [manager === 'npm' ? 'install' : 'add', source], folder)
  if (failure && packed?.isNew) rmSync(packed.tarball)
  if (failure) throw refusal(`${spec} was not installed: ${failure}.`)

  const after = dependenciesIn(manifest)
  const name = named ?? nameInstalled(source, before, after)
  const isOutdated = before[name] !== after[name] && PACKED_FOLDER.test(before[name] ?? '')
  if (isOutdated) rmSync(join(folder, before[name].slice('file:'.length)), { force: true })
  return { name, manager }
}

/** The tarball or folder that `spec` names, counted from the working directory. */
function localPathOf(spec: string): string | undefined {
  const path = resolve(spec.replace(/^file:/, ''))
  const isPath = PATH.test(spec) || TARBALL.test(spec)
  if (isPath && !existsSync(path)) throw refusal(`${path}: no such tarball or folder.`)
  // To a package manager, `plugins/comments` would be a repository on GitHub.
  return isPath || (/^[^@].*\//.test(spec) && existsSync(path)) ? path : undefined
}

/**
 * A folder is installed as a tarball. As a link it would import the Myelin in its own node_modules,
 * which shares no token with the application's. The hash in the name keeps a manager from reusing
 * an earlier copy of the same version.
 */
function packIntoVendor(source: string, project: string, manager: string) {
  if (!existsSync(join(source, 'package.json'))) throw refusal(`${source} has no package.json.`)
  const scratch = mkdtempSync(join(tmpdir(), 'myelin-add-'))
  try {
    const failure = runManager(manager, ['pack', '--pack-destination', scratch], source)
    const [file] = readdirSync(scratch)
    if (failure || !file)
      throw refusal(`${source} was not packed: ${failure ?? 'no tarball came'}.`)
    const bytes = readFileSync(join(scratch, file))
    const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 12)
    const tarball = join(project, 'vendor', file.replace(/\.tgz$/, `-${hash}.tgz`))
    const isNew = !existsSync(tarball)
    if (isNew) createFile(tarball, bytes)
    return { tarball, isNew }
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}

type Dependencies = Record<string, string>

function dependenciesIn(manifest: string): Dependencies {
  const fields = readJson(manifest)
  return Object.assign({}, ...DEPENDENCY_FIELDS.map((field) => fields[field]))
}

/**
 * A tarball or a URL does not say what it holds, so the name is read from what the manager
 * recorded.
 */
function nameInstalled(source: string, before: Dependencies, after: Dependencies): string {
  const names = Object.keys(after)
  const changed = names.filter((name) => after[name] !== before[name])
  const candidates = changed.length ? changed : names.filter((name) => after[name] === source)
  if (candidates.length === 1) return candidates[0]
  const advice = `Run "myelin add <name>@${source}".`
  throw refusal(`package.json does not show which package ${source} is. ${advice}`)
}

function refusal(reason: string): MyelinError {
  return new MyelinError('E_ADD', `${reason} The config is unchanged.`)
}
