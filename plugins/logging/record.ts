export type LogRecord = { level: string; time: string } & Record<string, unknown>

const HEAD = /^\{"level":"([^"]*)","time":"([^"]*)",?/
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/g

/** pino writes a BigInt as bare digits, which JSON.parse would round. */
function quoteLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json
  const isLong = (word: string) => /^-?\d+$/.test(word) && !Number.isSafeInteger(Number(word))
  return json.replace(STRING_OR_NUMBER, (word) => (isLong(word) ? `"${word}"` : word))
}

/**
 * Reads a line of pino's. Logged fields named `level` and `time` get an underscore, so they cannot
 * pass for its own.
 */
export function parseRecord(line: string, now: () => string): LogRecord {
  const [head, level, time] = HEAD.exec(line) ?? ['{', 'info', now()]
  const {
    level: _level,
    time: _time,
    ...fields
  } = JSON.parse(`{${quoteLongIntegers(line.slice(head.length))}`)
  return {
    level,
    time,
    ...fields,
    ...(_level !== undefined && { _level }),
    ...(_time !== undefined && { _time }),
  }
}
