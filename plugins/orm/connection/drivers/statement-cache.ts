import type { DatabaseSettings } from '../../settings.js'

// Longer statements are bulk writes, which seldom repeat and would hold much of the server's
// memory.
const MAX_KEPT_SQL_LENGTH = 16_384

export function isWorthKeeping(sql: string, settings: DatabaseSettings): boolean {
  return settings.prepared_statements && sql.length <= MAX_KEPT_SQL_LENGTH
}

/**
 * The prepared statements of one connection. When it is full, the least recently used one is
 * closed.
 */
export class StatementCache<Statement> {
  readonly #entries = new Map<string, { statement: Statement; usedAt: number }>()
  #clock = 0

  constructor(
    private readonly limit: number,
    private readonly close: (statement: Statement) => void,
  ) {}

  get(sql: string): Statement | undefined {
    const entry = this.#entries.get(sql)
    if (entry) entry.usedAt = ++this.#clock
    return entry?.statement
  }

  add(sql: string, statement: Statement): Statement {
    if (this.#entries.size >= this.limit) {
      const [oldest] = [...this.#entries].reduce((a, b) => (a[1].usedAt < b[1].usedAt ? a : b))
      this.delete(oldest)
    }
    this.#entries.set(sql, { statement, usedAt: ++this.#clock })
    return statement
  }

  delete(sql: string): void {
    const entry = this.#entries.get(sql)
    this.#entries.delete(sql)
    if (entry) this.close(entry.statement)
  }

  clear(): void {
    for (const sql of this.#entries.keys()) this.delete(sql)
  }
}
