import { existsSync } from 'node:fs'
import { dirname, relative, sep } from 'node:path'
import { type Application, type EventClass, MyelinError, type YamlNode, suggest } from '../../../kernel/index.js'
import type { ClassPath } from '../settings.js'
import { FRAMEWORK_EVENTS, PluginEvent } from './framework-events.js'

type Kind = 'event' | 'listener'

interface Entry {
  /** Such as `billing/InvoicePaid`. */
  name: string
  namespace: string
  place: string
  load(): EventClass | Promise<EventClass>
}

const FRAMEWORK = 'Myelin'
const FRAMEWORK_NAMESPACE = /^(neuron|myelin)\/(.*\/)?/
const INDEX_FILE = /(^|\/)index\.\w+$/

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

/** The events, or the listeners, that YAML can name. */
export class ClassCatalog {
  private constructor(
    private readonly kind: Kind,
    private readonly entries: Entry[],
  ) {}

  static async ofListeners(app: Application, paths: ClassPath[]): Promise<ClassCatalog> {
    return new ClassCatalog('listener', await scan(app, 'listener', paths))
  }

  static async ofEvents(app: Application, paths: ClassPath[]): Promise<ClassCatalog> {
    const entries = new Map((await scan(app, 'event', paths)).map((entry) => [entry.load(), entry]))
    for (const type of app.container.getAll(PluginEvent)) {
      if (entries.has(type)) continue
      entries.set(type, { name: type.name, namespace: 'Plugins', place: 'a plugin', load: () => type })
    }
    const builtIn = Object.entries(FRAMEWORK_EVENTS).map(([name, load]) => {
      return { name, namespace: FRAMEWORK, place: 'built in', load }
    })
    return new ClassCatalog('event', [...entries.values(), ...builtIn])
  }

  /** Finds `App\Events\Billing\InvoicePaid`, `Billing/InvoicePaid`, or `invoice_paid` if there is only one. */
  async find(written: string, node: YamlNode): Promise<EventClass> {
    const { kind } = this
    const code = kind === 'event' ? 'E_UNKNOWN_EVENT' : 'E_UNKNOWN_LISTENER'
    const wanted = fold(written).replace(FRAMEWORK_NAMESPACE, `${fold(FRAMEWORK)}/`)
    // A name may have the word "Event" or "Listener" at its end where its class does not, or the other way round.
    const spellings = [wanted, wanted + kind, wanted.replace(new RegExp(`${kind}$`), '')]
    const matches = spellings.map((spelling) => this.#match(spelling)).find((list) => list.length) ?? []
    if (matches.length === 1) return matches[0].load()
    if (matches.length > 1) {
      const candidates = matches.map(({ namespace, name, place }) => `${namespace}/${name} (${place})`).join(' or ')
      throw node.error(code, `"${written}" could be ${candidates}. Write one of these names.`)
    }
    const className = classNameOf(written)
    const isNear = ({ name }: Entry) => classNameOf(name) === className || suggest(className, [classNameOf(name)])
    const nearest = this.entries.find(({ name }) => classNameOf(name) === className) ?? this.entries.find(isNear)
    const hint = nearest ? `Did you mean "${nearest.name}"?` : `Export it from a file in events.${kind}_paths.`
    throw node.error(code, `there is no ${kind} "${written}". ${hint}`)
  }

  #match(wanted: string): Entry[] {
    const belowFolder = wanted.replace(new RegExp(`^(.*/)?${this.kind}s/`), '')
    const tests: ((entry: Entry) => boolean)[] = [
      ({ namespace, name }) => fold(`${namespace}/${name}`) === wanted,
      ({ namespace, name }) => fold(name) === (namespace === FRAMEWORK ? wanted : belowFolder),
      ({ name }) => fold(classNameOf(name)) === wanted,
    ]
    return tests.map((test) => this.entries.filter(test)).find((list) => list.length) ?? []
  }
}

async function scan(app: Application, kind: Kind, paths: ClassPath[]): Promise<Entry[]> {
  const found = new Map<unknown, Entry>()
  const origin = app.config.origin(`events.${kind}_paths`)
  const usualNamespace = kind === 'event' ? 'App/Events' : 'App/Listeners'
  for (const setting of paths) {
    const { path, namespace = usualNamespace } = typeof setting === 'string' ? { path: setting } : setting
    const modules = await app.sources.scan(path)
    if (!modules.length && origin !== 'default' && !existsSync(app.path(path))) {
      throw new MyelinError('E_CONFIG', `${origin}: the ${kind} folder "${path}" does not exist.`)
    }
    // An index file may re-export a class, and must not decide which folder it belongs to.
    const inOrder = modules.toSorted((a, b) => Number(INDEX_FILE.test(a.file)) - Number(INDEX_FILE.test(b.file)))
    for (const { file, exports } of inOrder) {
      const folders = relative(app.path(path), dirname(app.path(file))).split(sep)
      for (const type of Object.values(exports)) {
        if (typeof type !== 'function' || found.has(type) || (kind === 'event' && !type.prototype)) continue
        const name = [...folders, type.name].filter(Boolean).join('/')
        found.set(type, { name, namespace, place: file, load: () => type as EventClass })
      }
    }
  }
  return [...found.values()]
}
