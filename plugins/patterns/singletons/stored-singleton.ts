import { MyelinError } from '../../../kernel/index.js'
import { isPlainObject } from '../plain-object.js'
import { jsonFault } from './json-fault.js'

/** The version of the envelope. That of the state inside it is the class's own. */
const FORMAT = 1

/** What a singleton stores: an object of JSON values. */
export type SingletonState = Record<string, unknown>

/** A singleton whose state is kept outside the object, as versioned JSON. */
export abstract class StoredSingleton {
  /** Raise it when the state changes its shape, and write `upgrade()`. */
  protected getVersion(): number {
    return 1
  }

  /** Turns the state of an earlier version into that of the present one. */
  protected upgrade?(state: SingletonState, fromVersion: number): SingletonState

  /** The state to store. By default, every field that is not `#private`. */
  protected dehydrate(): SingletonState {
    return { ...(this as object) }
  }

  /** Fills a new instance. A field that the state lacks keeps its initial value. */
  protected hydrate(state: SingletonState): void {
    for (const [name, value] of Object.entries(state)) {
      const isInherited = name in this && !Object.hasOwn(this, name)
      if (!isInherited) Reflect.set(this, name, value)
    }
  }

  /** @internal */
  protected static encode(singleton: StoredSingleton): string {
    const { name } = singleton.constructor
    const version = singleton.getVersion()
    if (!Number.isInteger(version))
      throw new MyelinError('E_SINGLETON', `${name}.getVersion() must give an integer.`)
    const state = singleton.dehydrate()
    if (!isPlainObject(state))
      throw new MyelinError('E_SINGLETON', `${name}.dehydrate() must give a plain object.`)
    const fault = jsonFault(state, name)
    if (!fault) return JSON.stringify({ format: FORMAT, version, state })
    const advice = 'Convert it in dehydrate() and hydrate(), or keep it in a #private field.'
    throw new MyelinError('E_SINGLETON_STATE', `${fault}, which JSON cannot hold. ${advice}`)
  }

  /** @internal */
  protected static decode(singleton: StoredSingleton, key: string, text: string): void {
    const { name } = singleton.constructor
    const refusal = (fault: string) => {
      const advice = `To discard it, call ${name}.invalidate() with the argument of getInstance().`
      return new MyelinError(
        'E_SINGLETON_STATE',
        `${name} cannot read "${key}": ${fault}. ${advice}`,
      )
    }
    const { format, version, state } = envelopeIn(text)
    if (typeof format === 'number' && format > FORMAT)
      throw refusal('a newer release of Myelin wrote it')
    if (format !== FORMAT || typeof version !== 'number' || !isPlainObject(state)) {
      throw refusal('it is not the state of a singleton')
    }
    const own = singleton.getVersion()
    if (version === own) return singleton.hydrate(state)
    if (version > own)
      throw refusal(`it has version ${version}, which is newer than the class's ${own}`)
    const upgraded = singleton.upgrade?.(state, version)
    if (!isPlainObject(upgraded))
      throw refusal(`it has version ${version}, and no upgrade() gives version ${own}`)
    singleton.hydrate(upgraded)
  }
}

function envelopeIn(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text))
  } catch {
    return {}
  }
}
