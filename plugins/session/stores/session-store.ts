/** Times are Unix seconds. */
export interface SessionRecord {
  createdAt: number
  usedAt: number
  /** JSON text, by the names in fields.ts. */
  fields: Map<string, string>
}

/** A ticket is what the cookie holds under its seal, and all that a store needs to find the record. */
export interface SessionStore {
  readonly name: string
  read(ticket: string): Promise<SessionRecord | undefined>
  /** Ends the session as far as the store can, and gives what it held. */
  take(ticket: string): Promise<SessionRecord | undefined>
  create(record: SessionRecord, ttl: number): Promise<string>
  /** Gives the ticket to hold from now on, or undefined if the session has ended. It never brings one back. */
  update(
    ticket: string,
    record: SessionRecord,
    changed: string[],
    ttl: number,
  ): Promise<string | undefined>
}
