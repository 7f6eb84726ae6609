import { createHash } from 'node:crypto'

export function digest(text: string): string {
  // UTF-8 would turn every lone surrogate into the same character.
  return createHash('sha256')
    .update(text.isWellFormed() ? text : JSON.stringify([text]))
    .digest('hex')
}
