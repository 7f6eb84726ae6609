import { MyelinError } from '../../kernel/index.js'

/**
 * A command's standard output. Everything else that the process prints, logs included, goes to
 * standard error.
 */
export class Output {
  /** @internal */
  constructor(private readonly write: (text: string) => void) {}

  line(text = ''): void {
    this.write(`${text}\n`)
  }

  /** A bigint is printed as a string. */
  json(value: unknown): void {
    this.line(
      JSON.stringify(
        value ?? null,
        (_, member) => (typeof member === 'bigint' ? String(member) : member),
        2,
      ),
    )
  }

  table(headings: string[], rows: unknown[][]): void {
    const cells = [headings, ...rows].map((row) =>
      headings.map((_, column) => String(row[column] ?? '').replace(/\p{Cc}/gu, ' ')),
    )
    const widths = headings.map((_, column) =>
      cells.reduce((most, row) => Math.max(most, row[column].length), 0),
    )
    const rule = widths.map((width) => '-'.repeat(width))
    for (const row of cells.toSpliced(1, 0, rule)) {
      this.line(
        row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd(),
      )
    }
  }

  /** Asks yes or no. Without a terminal it throws, and points to `--force`. */
  async confirm(question: string): Promise<boolean> {
    if (!process.stdin.isTTY) {
      throw new MyelinError(
        'E_CONFIRMATION',
        `${question} There is no terminal to ask on: pass --force.`,
      )
    }
    const { createInterface } = await import('node:readline/promises')
    const terminal = createInterface({ input: process.stdin, output: process.stderr })
    // Ctrl-C and Ctrl-D close the terminal and leave the question unanswered.
    const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('no')))
    const answer = await Promise.race([
      terminal.question(`${question} [y/N] `).catch(() => 'no'),
      closed,
    ])
    terminal.close()
    return /^y(es)?$/i.test(answer.trim())
  }
}

/**
 * Keeps standard output for the command alone, so that it can be piped. A server's output is its
 * log, and is shared.
 */
export function claimStandardOutput(isShared: boolean): (text: string) => void {
  const write = process.stdout.write.bind(process.stdout)
  if (!isShared) {
    process.stdout.write = process.stderr.write.bind(process.stderr)
    // Whatever is piped to standard output waits for its drain.
    process.stderr.on('drain', () => process.stdout.emit('drain'))
  }
  // A reader such as `head` may leave early, and a log that cannot be written must not end the
  // process.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE' && stream === process.stdout && !isShared) throw error
    })
  }
  return (text) => void write(text)
}
