import { MyelinError, messageOf } from '../errors.js'

/** Imports one of Myelin's optional peers. An error says what needs it, and how to get it. */
export async function importPeer<Module>(name: string, neededBy: string): Promise<Module> {
  return import(name).catch((cause) => {
    const detail = /MODULE_NOT_FOUND/.test(cause?.code) ? '' : `\n${messageOf(cause)}`
    const message = `${neededBy} needs the package ${name}. Run: npm install ${name}${detail}`
    throw new MyelinError('E_MISSING_PACKAGE', message, { cause })
  })
}
