import { statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { type Variables, readDotEnv } from './dot-env.js'
import { MyelinError, messageOf } from '../errors.js'
import { isServiceLink } from './service-links.js'
import { readText } from '../text.js'

export interface Variable {
  text: string
  origin: string
}

const MAX_FILE_BYTES = 1024 * 1024
/** OpenSSL's own variable, which many images set. It says nothing of a key `ssl.cert`. */
const CERTIFICATE_BUNDLE = 'SSL_CERT_FILE'

/**
 * The variables of `.env` and of the process, and the files that `NAME_FILE` variables point to.
 */
export class Environment {
  /** Lowest first. */
  readonly layers: Variables[]
  readonly #folder: string
  /** Each is read once: it may be a pipe. */
  readonly #files = new Map<string, string>()

  /** `folder` holds `.env`. */
  constructor(folder: string, env: Record<string, string | undefined>) {
    this.#folder = folder
    this.layers = [readDotEnv(join(folder, '.env')), processVariables(env)]
  }

  /** The text of a variable, from the highest layer that has it. */
  get(name: string): string | undefined {
    return this.layers.findLast((layer) => layer.has(name))?.get(name)?.text
  }

  /** The value of a key that no YAML layer and no schema has. */
  undeclaredValue(name: string, takesText: boolean): string | undefined {
    for (const layer of this.layers.toReversed()) {
      // Of a service's links only NAME_PORT is asked for by chance. Code that names another one
      // wants it.
      const isLink = layer.get(name)?.text.includes('://') && isServiceLink(name, layer, takesText)
      const own = isLink && name.endsWith('_PORT') ? undefined : layer.get(name)
      const variable = own?.text ? own : (this.fromFile(name, layer) ?? own)
      if (variable) return variable.text
    }
    return undefined
  }

  hasSettingsUnder(prefix: string): boolean {
    const isSetting = (name: string, layer: Variables) =>
      name.startsWith(prefix) && !isServiceLink(name, layer, true)
    return this.layers.some((layer) => [...layer.keys()].some((name) => isSetting(name, layer)))
  }

  /**
   * The content of the file that `<name>_FILE` names in this layer. It is not read if a higher
   * layer overrides it.
   */
  fromFile(name: string, layer: Variables): Variable | undefined {
    const pointerName = `${name}_FILE`
    const pointer = layer.get(pointerName)
    if (!pointer?.text || pointerName === CERTIFICATE_BUNDLE) return undefined
    const overrides = (higher: Variables) =>
      higher.has(pointerName) || (higher.get(name)?.text && !isServiceLink(name, higher))
    if (this.layers.slice(this.layers.indexOf(layer) + 1).some(overrides)) return undefined
    const path = resolve(this.#folder, pointer.text)
    if (!this.#files.has(path)) this.#files.set(path, readValue(path, pointer.origin))
    return { text: this.#files.get(path)!, origin: pointer.origin }
  }
}

export function variableName(path: string[]): string {
  const joined = path.join('_')
  return joined.replace(/[^a-z\d]+/gi, '_').toUpperCase()
}

function processVariables(env: Record<string, string | undefined>): Variables {
  const set = Object.entries(env).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  )
  return new Map(set.map(([name, text]) => [name, { text, origin: `environment (${name})` }]))
}

/** Errors leave out the path, which by a common slip is the secret itself. */
function readValue(path: string, origin: string): string {
  const refusal = (reason: string) =>
    new MyelinError('E_CONFIG', `${origin}: the file that it names ${reason}.`)
  let text: string | undefined
  try {
    const stats = statSync(path)
    if (stats.size <= MAX_FILE_BYTES && !stats.isCharacterDevice()) text = readText(path)
  } catch (error) {
    const { code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException
    if (code === 'E_ENCODING') throw refusal('is neither UTF-8 nor UTF-16 text')
    throw refusal(`cannot be read (${code ?? messageOf(error)})`)
  }
  if (text === undefined) throw refusal('is a device, or is larger than 1 MB')
  let end = text.length
  while (text[end - 1] === '\n') end--
  // A secret that was mounted too early is empty, and the key's default would then be used.
  if (!end) throw refusal('is empty')
  return text.slice(0, end)
}
