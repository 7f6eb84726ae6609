import { MyelinError } from '../../../kernel/index.js'

export function builtByHand({ constructor: { name } }: object): MyelinError {
  return new MyelinError(
    'E_SINGLETON',
    `this ${name} has no store. Get it from ${name}.getInstance(), not by new.`,
  )
}

export function checkedKey(singleton: object, key: string): string {
  if (typeof key === 'string' && key !== '' && key.isWellFormed()) return key
  const name = singleton.constructor.name || 'a class with no name'
  throw new MyelinError('E_SINGLETON', `the key of ${name} must be text that is not empty.`)
}
