import { appendFileSync, closeSync, mkdirSync, openSync } from 'node:fs'
import { dirname } from 'node:path'
import { MyelinError, messageOf } from '../../kernel/index.js'
import type { LoggingSettings } from './settings.js'

/** Where finished lines go. Writes are synchronous, so that the last lines before a crash are kept. */
export class Destination {
  #descriptor: number | undefined

  constructor(
    private readonly kind: LoggingSettings['destination'],
    path: string,
  ) {
    if (kind !== 'file') return
    try {
      mkdirSync(dirname(path), { recursive: true })
      this.#descriptor = openSync(path, 'a', 0o640)
    } catch (cause) {
      const advice = 'Set logging.file to a file that this user can write.'
      throw new MyelinError('E_LOG_FILE', `cannot open ${path} (${messageOf(cause)}). ${advice}`, { cause })
    }
  }

  write(line: string): void {
    if (this.kind === 'null') return
    if (this.#descriptor === undefined) return void process[this.kind === 'stdout' ? 'stdout' : 'stderr'].write(line)
    try {
      appendFileSync(this.#descriptor, line)
    } catch (error) {
      // A full disk must not fail the request that logged.
      process.stderr.write(`The log file cannot be written (${messageOf(error)}): ${line}`)
    }
  }

  /** Later lines go to stderr. */
  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor)
    this.#descriptor = undefined
  }
}
