import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { MyelinError, messageOf, providedBy } from '../../kernel/index.js'
import type { LoggingSettings } from './settings.js'

/** What may wait in memory for a reader that has stalled. */
const MAX_UNSENT_BYTES = 16 * 1024 ** 2
const ignore = () => {}

/**
 * Where finished lines go. Writes to a file are synchronous, so that the last lines before a crash
 * are kept. A line that cannot be written never fails its caller or the process.
 */
@providedBy('logging')
export class Destination {
  #descriptor: number | undefined
  #dropped = { lines: 0, cause: '' }
  #endsMidLine = false
  /** Told of dropped lines, once lines can be written again. */
  onRecovery: (lines: number, cause: string) => void = ignore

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
      throw new MyelinError('E_LOG_FILE', `cannot open ${path} (${messageOf(cause)}). ${advice}`, {
        cause,
      })
    }
  }

  write(line: string): void {
    if (this.kind === 'null') return
    if (this.#descriptor === undefined)
      return this.#writeTo(process[this.kind === 'stdout' ? 'stdout' : 'stderr'], line)
    try {
      this.#append(this.#descriptor, line)
    } catch (error) {
      this.#writeTo(process.stderr, `The log file cannot be written (${messageOf(error)}): ${line}`)
    }
  }

  /** Later lines go to stderr. */
  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor)
    this.#descriptor = undefined
  }

  /** A disk may fill up in the middle of a line. The next one must not be joined to that part. */
  #append(descriptor: number, line: string): void {
    const bytes = Buffer.from(this.#endsMidLine ? `\n${line}` : line)
    for (let written = 0; written < bytes.length; this.#endsMidLine = true) {
      written += writeSync(descriptor, bytes, written)
    }
    this.#endsMidLine = false
  }

  #writeTo(stream: NodeJS.WriteStream, line: string): void {
    if (stream.writableLength > MAX_UNSENT_BYTES) return this.#drop('its reader fell behind')
    try {
      // Node does not tell how much of a failed line was written.
      stream.write(this.#dropped.lines ? `\n${line}` : line, (error) => {
        if (!error) return this.#recover()
        // The stream emits the error next, which ends the process if nothing listens.
        if (!stream.listeners('error').includes(ignore)) stream.on('error', ignore)
        this.#drop(messageOf(error))
      })
    } catch (error) {
      this.#drop(messageOf(error))
    }
  }

  #drop(cause: string): void {
    this.#dropped = { lines: this.#dropped.lines + 1, cause }
  }

  #recover(): void {
    const { lines, cause } = this.#dropped
    if (!lines) return
    this.#dropped = { lines: 0, cause: '' }
    this.onRecovery(lines, cause)
  }
}
