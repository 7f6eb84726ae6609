// The only file that touches what pg does not document: its wire connection, the handlers of a
// custom query, and two fields of its client. pg has no public way to reach the socket, to send
// several statements in one round trip, or to insist on channel binding.
import type { Socket } from 'node:net'
import type pg from 'pg'
import { messageOf } from '../../../../../kernel/index.js'
import type { SqlValue } from '../../../dialects/dialect.js'
import { QueryError } from '../../../errors/query-error.js'
import type { Result } from '../driver.js'
import type { Survives } from '../parameter-types.js'
import { type Parser, type TypeParsers, survivalOf } from './types.js'

/**
 * A statement, and what is known of it from its earlier runs. The server refuses a run whose
 * columns would differ.
 */
export interface Statement {
  /** Empty unless the server is to keep it. */
  readonly name: string
  readonly types: TypeParsers
  hasRun: boolean
  columns: string[]
  parsers: Parser[]
  /** For each parameter of a named statement. */
  checks: (Survives | undefined)[]
}

export interface Outcome extends Result {
  /** The first word of the server's summary, such as INSERT. */
  command: string
}

export function newStatement(name: string, types: TypeParsers): Statement {
  return { name, types, hasRun: false, columns: [], parsers: [], checks: [] }
}

const toWire = (value: SqlValue) => (typeof value === 'object' ? value : String(value))

/**
 * One run of a statement, in the form that pg takes for custom queries such as pg-cursor. pg's own
 * query has the columns described anew on every run, which is a large part of the cost of a small
 * read.
 */
export class Exchange implements pg.Submittable {
  readonly #statement: Statement
  readonly #rows: unknown[][] = []
  #summary = ''
  #failure: Error | undefined
  #prefacesLeft: number
  #stopListening: (() => void) | undefined

  constructor(
    /**
     * Statements to run first, in the same round trip and so in the same transaction. Their results
     * are dropped.
     */
    private readonly preface: readonly string[],
    readonly text: string,
    readonly values: readonly SqlValue[],
    statement: Statement,
    readonly callback: (error: Error | null, outcome?: Outcome) => void,
  ) {
    this.#statement = statement
    this.#prefacesLeft = preface.length
  }

  submit(wire: pg.Connection): void {
    const { name, hasRun } = this.#statement
    wire.stream.cork()
    try {
      for (const text of this.preface) {
        wire.parse({ name: '', text, types: [] }, true)
        wire.bind({}, true)
        wire.execute(null, true)
      }
      if (!hasRun) wire.parse({ name, text: this.text, types: [] }, true)
      if (!hasRun && name) this.#askForParameters(wire)
      wire.bind({ statement: name, values: this.values.map(toWire) }, true)
      if (!hasRun && !name) wire.describe({ type: 'P' }, true)
      wire.execute(null, true)
    } catch (error) {
      this.#failure = error as Error
    }
    wire.sync()
    wire.stream.uncork()
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    const statement = this.#statement
    statement.columns = fields.map((field) => field.name)
    statement.parsers = fields.map((field) => statement.types(field.dataTypeID))
  }

  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    if (this.#prefacesLeft) return
    const { parsers } = this.#statement
    try {
      for (let at = 0; at < row.length; at++)
        if (row[at] !== null) row[at] = parsers[at](row[at] as string)
      this.#rows.push(row)
    } catch (error) {
      // A parser of the application's may throw, and here that would end the process.
      this.#failure ??= error as Error
    }
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.#prefacesLeft) this.#prefacesLeft--
    else this.#summary = text
  }

  handleReadyForQuery(): void {
    this.#stopListening?.()
    if (this.#failure)
      return this.callback(new QueryError(messageOf(this.#failure), this.text, this.#failure))
    this.#statement.hasRun = true
    const words = this.#summary.split(' ')
    const count = Number(words.at(-1)) || 0
    this.callback(null, {
      command: words[0],
      columns: this.#statement.columns,
      rows: this.#rows,
      count,
    })
  }

  handleError(error: Error): void {
    this.#stopListening?.()
    this.callback(error)
  }

  handleCopyInResponse(wire: pg.Connection & { sendCopyFail(reason: string): void }): void {
    wire.sendCopyFail('there is no input to copy from')
    // The server has ignored the first, as it does during a copy.
    wire.sync()
  }

  handleCopyData(): void {}

  handleEmptyQuery(): void {}

  /** The answer describes the columns too. pg passes those on, but not the parameters. */
  #askForParameters(wire: pg.Connection): void {
    const note = ({ dataTypeIDs }: { dataTypeIDs: number[] }) =>
      (this.#statement.checks = dataTypeIDs.map(survivalOf))
    wire.once('parameterDescription', note)
    this.#stopListening = () => wire.off('parameterDescription', note)
    wire.describe({ type: 'S', name: this.#statement.name }, true)
  }
}

export function socketOf(client: pg.Client): Socket {
  return client.connection.stream as Socket
}

/** The process id that the server, or a pooler, gave at the login. */
export function processIdOf(client: pg.Client): number {
  return Reflect.get(client, 'processID')
}

/**
 * Unlike DEALLOCATE, the protocol's Close needs no round trip, and works in a failed transaction.
 */
export function closeStatement(client: pg.Client, name: string): void {
  client.connection.close({ type: 'S', name }, true)
}

export function enableChannelBinding(client: pg.Client): void {
  Reflect.set(client, 'enableChannelBinding', true)
}

/**
 * pg binds the channel only if the server offers to. These listeners come before its own, which
 * send the password.
 */
export function demandChannelBinding({ connection }: pg.Client): void {
  let isOffered = false
  let isProven = false
  const giveUp = () => {
    connection.stream.destroy(
      new Error('the server logs this user in without channel binding (channel_binding=require)'),
    )
  }
  connection.on('authenticationCleartextPassword', giveUp).on('authenticationMD5Password', giveUp)
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    isOffered = mechanisms.includes('SCRAM-SHA-256-PLUS')
    if (!isOffered) giveUp()
  })
  connection.on('authenticationSASLFinal', () => (isProven = isOffered))
  connection.on('authenticationOk', () => {
    if (isProven) return
    // The rest of the login may be in the same packet, and pg would take it for success.
    connection.removeAllListeners('readyForQuery')
    giveUp()
  })
}
