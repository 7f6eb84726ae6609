import { suggest } from '../../../kernel/index.js'

export type Check<T> = (value: T) => string | undefined

/** A check that gives `message` for every value that fails `test`. */
export function checkOf<T = string>(
  message: string,
  test: (value: T) => boolean,
): Check<NoInfer<T>> {
  return (value) => (test(value) ? undefined : message)
}

/** Throws unless the option is absent or one of `known`. */
export function assertOption<T>(option: string, value: T | undefined, known: T[]): void {
  if (value === undefined || known.includes(value)) return
  const hint = typeof value === 'string' ? suggest(value, known.map(String)) : ''
  throw new Error(`${option} ${JSON.stringify(value)} is not one of ${known.join(', ')}.${hint}`)
}
