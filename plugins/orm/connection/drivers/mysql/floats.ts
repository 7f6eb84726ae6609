import type { FieldPacket } from 'mysql2'

const FLOAT = 4
const MAX_FLOAT_DIGITS = 9

/**
 * A prepared statement gives a FLOAT's 0.1 as 0.10000000149011612, and any other gives 0.1. This
 * makes each the shortest number that is stored alike.
 */
export function shortenFloats(rows: unknown[][], fields: readonly FieldPacket[]): void {
  for (let at = 0; at < fields.length; at++) {
    if (fields[at]?.columnType !== FLOAT) continue
    for (const row of rows) if (typeof row[at] === 'number') row[at] = shortest(row[at] as number)
  }
}

function shortest(single: number): number {
  for (let digits = 1; digits <= MAX_FLOAT_DIGITS; digits++) {
    const short = Number(single.toPrecision(digits))
    if (Math.fround(short) === single) return short
  }
  return single
}
