import { MyelinError } from '../../../../kernel/index.js'
import type { DatabaseSettings } from '../../settings.js'
import { type Address, addressesOf } from './address.js'
import { MEMORY, refuse } from './url.js'

/** A name is part of the names of variables and folders. */
const NAME = /^[a-z][a-z\d_]*$/i

/** The settings of one database, with their place in the config for errors to name. */
export interface OwnSettings extends DatabaseSettings {
  /** Such as `database.connections.stats`. The main database has none. */
  section?: string
}

export const sectionOf = ({ section = 'database' }: OwnSettings): string => section

/** The checked settings of each database under `connections`. None inherits a key from `main`. */
export function namedSettings(main: DatabaseSettings, root: string): Map<string, DatabaseSettings> {
  const named = new Map<string, DatabaseSettings>()
  if (!main.connections) return named
  const files = new Set([fileOf(addressesOf(main, root))])
  for (const [name, own] of Object.entries(main.connections)) {
    const key = `connections.${name}`
    if (!NAME.test(name))
      refuse(key, 'a name must begin with a letter, and have only letters, digits and "_".')
    if (!own.url && !own.name) refuse(key, 'needs a url, or an adapter and a name.')
    const settings = { ...own, model_paths: [], section: `database.${key}` }
    const file = fileOf(addressesUnder(key, settings, root))
    // Two pools on one file would wait for each other's write lock.
    if (file && files.has(file)) refuse(key, `${file} is the file of another database too.`)
    files.add(file)
    named.set(name, settings)
  }
  return named
}

function fileOf([{ dialect, database }]: Address[]): string | undefined {
  return dialect === 'sqlite' && database !== MEMORY ? database : undefined
}

/** A fault in an address names the key of this database, and not that of the main one. */
function addressesUnder(key: string, settings: DatabaseSettings, root: string): Address[] {
  try {
    return addressesOf(settings, root)
  } catch (error) {
    if (!(error instanceof MyelinError) || error.code !== 'E_CONFIG') throw error
    const fault = error.message.slice(`${error.code} `.length)
    throw new MyelinError('E_CONFIG', fault.replace(/(?<=^| )database\./g, `database.${key}.`))
  }
}
