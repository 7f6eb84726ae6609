import { MyelinError } from '../../kernel/index.js'

/** A command's standard output. Everything else that the process prints, logs included, goes to standard error. */
export class Output {
  /** @internal */
  constructor(private readonly write: (text: string) => void) {}

  line(text = ''): void {
    this.write(`${text}\n`)
  }

  json(value: unknown): void {
    this.line(JSON.stringify(value, null, 2))
  }

  table(headings: string[], rows: unknown[][]): void {
    const cells = [headings, ...rows].map((row) => row.map((cell) => String(cell ?? '').replace(/\p{Cc}/gu, ' ')))
    const widths = headings.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0))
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
      throw new MyelinError('E_CONFIRMATION', `${question} There is no terminal to ask on: pass --force.`)
    }
    const { createInterface } = await import('node:readline/promises')
    const terminal = createInterface({ input: process.stdin, output: process.stderr })
    const answer = await terminal.question(`${question} [y/N] `).catch(() => 'no')
    terminal.close()
    return /^y(es)?$/i.test(answer.trim())
  }
}
