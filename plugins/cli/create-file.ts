import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { MyelinError, messageOf } from '../../kernel/index.js'

/**
 * Writes a new file, and the folders it needs. It never replaces one, and throws `E_FILE` instead.
 */
export function createFile(path: string, text: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text, { flag: 'wx' })
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException
    const isTaken = code === 'EEXIST' && syscall === 'open'
    const fault = isTaken
      ? 'exists already, and is left as it is.'
      : `cannot be written: ${messageOf(cause)}`
    throw new MyelinError('E_FILE', `${path} ${fault}`, { cause })
  }
}
