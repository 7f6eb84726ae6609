import { distance } from 'fastest-levenshtein'

/**
 * An error with a stable `code`. The message starts with the code, so that it shows wherever the
 * message does.
 */
export class MyelinError extends Error {
  readonly code: string

  constructor(code: `E_${string}`, message: string, options?: ErrorOptions) {
    super(`${code} ${message}`, options)
    this.name = new.target.name
    this.code = code
  }
}

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  const { message, code } = Object(error) as Partial<MyelinError>
  return message || code || String(error)
}

/** ` Did you mean "x"?` when one of `known` is a near miss of `word`, otherwise an empty string. */
export function suggest(word: string, known: Iterable<string>): string {
  const fold = (text: string) => text.toLowerCase().replace(/[_-]/g, '')
  const letters = (text: string) => [...text].sort().join('')
  const typed = fold(word)
  let best = { name: '', edits: typed.length > 5 ? 3 : 2 }
  for (const name of known) {
    if (name === word) return ''
    const edits = distance(typed, fold(name))
    // Two swapped letters are one slip, though they count as two edits.
    const slips = edits === 2 && letters(typed) === letters(fold(name)) ? 1 : edits
    if (slips < best.edits) best = { name, edits: slips }
  }
  return best.name ? ` Did you mean "${best.name}"?` : ''
}

/** Throws the only error as it is, or several as one. Does nothing when there are none. */
export function throwAll(errors: unknown[]): void {
  if (errors.length === 1) throw errors[0]
  if (errors.length > 1) throw new AggregateError(errors, errors.map(messageOf).join('\n'))
}
