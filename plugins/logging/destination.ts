import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { messageOf } from '../../kernel/index.js'
import type { LoggingSettings } from './settings.js'

/** Where finished lines go. Writes are synchronous, so that the last lines before a crash are kept. */
export class Destination {
  #descriptor: number | undefined

  constructor(
    private readonly kind: LoggingSettings['destination'],
    path: string,
  ) {
    if (kind !== 'file') return
    mkdirSync(dirname(path), { recursive: true })
    this.#descriptor = openSync(path, 'a', 0o640)
  }

  write(line: string): void {
    if (this.kind === 'null') return
    if (this.#descriptor === undefined) return void process[this.kind === 'stdout' ? 'stdout' : 'stderr'].write(line)
    try {
      writeSync(this.#descriptor, line)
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
