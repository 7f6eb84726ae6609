import { existsSync, statSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import {
  MyelinError,
  type YamlNode,
  findYaml,
  loadYaml,
  messageOf,
  readDotEnv,
  readText,
} from '../../../kernel/index.js'

/**
 * An application as it lies on disk, before any boot. A config file that cannot be read counts as
 * empty.
 */
export class Project {
  readonly configDirectory: string
  readonly root: string
  /** Why config files could not be read, of those that were needed so far. */
  readonly faults = new Set<string>()

  constructor(configDirectory: string) {
    this.configDirectory = resolve(configDirectory)
    this.root = resolve(dirname(this.configDirectory), this.setting('system.base_path') ?? '.')
  }

  get dotEnv(): string {
    return join(dirname(this.configDirectory), '.env')
  }

  get isTypeScript(): boolean {
    return existsSync(this.path('tsconfig.json'))
  }

  /** Whether Node reads its .js files as ES modules. */
  get isModule(): boolean {
    return isModuleFolder(this.root)
  }

  path(...segments: string[]): string {
    return resolve(this.root, ...segments)
  }

  /** A path as messages show it. */
  display(path: string): string {
    return relative(this.root, path).replaceAll(sep, '/')
  }

  assertExists(): void {
    if (statSync(this.configDirectory, { throwIfNoEntry: false })?.isDirectory()) return
    const advice = "Run this in an application's folder, or pass --config."
    throw new MyelinError(
      'E_CONFIG',
      `${this.configDirectory}: no such config directory. ${advice}`,
    )
  }

  variable(name: string): string | undefined {
    const written = () => readDotEnv(this.dotEnv).get(name)?.text
    return (process.env[name] ?? this.#unlessFaulty(written))?.trim() || undefined
  }

  /**
   * The text of a `section.key`. Of a list it gives the first member, and of a `{ path }` the path.
   */
  setting(key: `${string}.${string}`): string | undefined {
    const [section, name] = key.split('.')
    const file = (...stems: string[]): YamlNode | undefined =>
      this.#unlessFaulty(() => {
        const path = findYaml(...stems.map((stem) => join(this.configDirectory, stem)))
        return path ? loadYaml(path, dirname(this.configDirectory)) : undefined
      })
    const own = file(section)
    const perEnvironment = file(join('environments', this.variable('NODE_ENV') ?? 'production'))
    const layers = [
      perEnvironment?.get(section),
      own?.get(section),
      own,
      file('config', 'neuron')?.get(section),
    ]
    const node = layers.map((layer) => layer?.get(name)).find(Boolean)
    const first = node?.items?.[0] ?? node
    const override = this.variable(`${section}_${name}`.toUpperCase())
    if (override) return name.endsWith('paths') ? override.split(',')[0].trim() : override
    return first?.isEmpty ? undefined : (first?.get('path') ?? first)?.text
  }

  #unlessFaulty<T>(read: () => T): T | undefined {
    try {
      return read()
    } catch (error) {
      if (!(error instanceof MyelinError)) throw error
      this.faults.add(error.message)
      return undefined
    }
  }
}

/** Whether `path` is `folder`, or lies in it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

/** `folder`, and each one above it. */
export function foldersUpFrom(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUpFrom(dirname(folder))]
}

/** The package.json that governs `folder`. */
export function nearestManifest(folder: string): string | undefined {
  return foldersUpFrom(folder)
    .map((each) => join(each, 'package.json'))
    .find(existsSync)
}

/** Whether Node reads the .js files in `folder` as ES modules. */
export function isModuleFolder(folder: string): boolean {
  const manifest = nearestManifest(folder)
  return !!manifest && readJson(manifest).type === 'module'
}

export function readJson<T = Record<string, unknown>>(path: string): T {
  const text = readText(path)
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw new MyelinError('E_FILE', `${path}: ${messageOf(cause)}`, { cause })
  }
}
