const DATETIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d)(?::(\d\d)(?:\.(\d+))?)? ?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/i

/** Whether `text` is a day of the calendar, as 2026-01-31. */
export function isDay(text: string): boolean {
  if (!/^(?!0000)\d{4}-\d\d-\d\d$/.test(text)) return false
  // Date rolls 30 February over into March.
  return new Date(text).getUTCDate() === Number(text.slice(8))
}

/** Reads ISO 8601 and its SQL spellings, in UTC unless there is an offset. Anything else is an invalid Date. */
export function parseDatetime(text: string): Date {
  const match = DATETIME.exec(text)
  if (!match || !isDay(match[1])) return new Date(NaN)
  const [, day, time = '00:00', seconds = '00', fraction = '', offsetHours = '+00', offsetMinutes = '00'] = match
  return new Date(`${day}T${time}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}${offsetHours}:${offsetMinutes}`)
}

const ZERO = 48
const twoDigits = (text: string, at: number) => (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO

/** `parseDatetime` for what a database gives. It runs for each row, so it reads times in UTC without allocating. */
export function decodeDatetime(raw: string | number): Date {
  if (typeof raw !== 'string') return new Date(raw)
  let end = raw.length
  if (raw[end - 1] === 'Z') end -= 1
  else if (raw[end - 3] === '+' && twoDigits(raw, end - 2) === 0) end -= 3

  let milliseconds = 0
  if (end !== 19) {
    if (end > 23 || raw[19] !== '.') return parseDatetime(raw)
    for (let at = 20; at < 23; at++) milliseconds = milliseconds * 10 + (at < end ? raw.charCodeAt(at) - ZERO : 0)
  }
  const year = twoDigits(raw, 0) * 100 + twoDigits(raw, 2)
  if (year < 1 || raw[16] !== ':' || raw[13] !== ':') return parseDatetime(raw)
  const hours = daysSince1970(year, twoDigits(raw, 5), twoDigits(raw, 8)) * 24 + twoDigits(raw, 11)
  return new Date(((hours * 60 + twoDigits(raw, 14)) * 60 + twoDigits(raw, 17)) * 1000 + milliseconds)
}

// Date.UTC is slower, and takes the years up to 99 for 1900 to 1999. Years start in March here, so that leap days come last.
function daysSince1970(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1
  const months = month > 2 ? month - 3 : month + 9
  const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400)
  return years * 365 + leapDays + Math.floor((months * 153 + 2) / 5) + day - 719_469
}
