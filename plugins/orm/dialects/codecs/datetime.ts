const DATETIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d)(?::(\d\d)(?:\.(\d+))?)? ?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/i

/** MySQL's zero dates and PostgreSQL's infinities. */
const NON_DATE = /^(-?infinity|(0000-\d\d-\d\d|\d{4}-00-\d\d|\d{4}-\d\d-00)( [\d:.]+)?)$/
const FAR_OFFSET = /:\d\d(\.\d+)? ?[+-](1[5-9]|[2-9]\d)/
/** No time zone is further from UTC, and SQLite reads no larger offset. */
export const MAX_OFFSET_HOURS = 14
/** A stored number that is smaller may well count seconds or Julian days. */
export const MIN_MILLISECONDS = 1e10

export function isTemporal({ type, array }: { type: string; array?: boolean }): boolean {
  return (type === 'datetime' || type === 'date') && !array
}

/** Whether a stored value is one that a database uses in place of a date. */
export function isNonDate(raw: unknown): boolean {
  return typeof raw === 'string' && NON_DATE.test(raw)
}

/** Whether `text` is a day of the calendar, as 2026-01-31. */
export function isDay(text: string): boolean {
  if (text.length !== 10 || text[4] !== '-' || text[7] !== '-') return false
  return isInCalendar(
    twoDigits(text, 0) * 100 + twoDigits(text, 2),
    twoDigits(text, 5),
    twoDigits(text, 8),
  )
}

function isInCalendar(year: number, month: number, day: number): boolean {
  if (year < 1 || month < 1 || month > 12 || day < 1) return false
  return day <= 28 || daysSince1970(year, month, day) < daysSince1970(year, month + 1, 1)
}

/**
 * Reads ISO 8601 and its SQL spellings, in UTC unless there is an offset. Anything else is an
 * invalid Date.
 */
export function parseDatetime(text: string): Date {
  const match = DATETIME.exec(text)
  if (!match || !isDay(match[1])) return new Date(NaN)
  const [
    ,
    day,
    time = '00:00',
    seconds = '00',
    fraction = '',
    offsetHours = '+00',
    offsetMinutes = '00',
  ] = match
  return new Date(
    `${day}T${time}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}${offsetHours}:${offsetMinutes}`,
  )
}

const ZERO = 48
/**
 * It makes any number of four digits negative. NaN would turn all the arithmetic into that of
 * doubles.
 */
const NO_DIGIT = -10_000

function digit(text: string, at: number): number {
  const value = text.charCodeAt(at) - ZERO
  return value >= 0 && value <= 9 ? value : NO_DIGIT
}

const twoDigits = (text: string, at: number) => digit(text, at) * 10 + digit(text, at + 1)

/**
 * Reads what a database gives: text as `parseDatetime` does, or milliseconds. Anything else is an
 * invalid Date.
 */
export function decodeDatetime(raw: unknown): Date {
  if (typeof raw === 'string') {
    const milliseconds = utcMilliseconds(raw)
    return Number.isNaN(milliseconds) && !FAR_OFFSET.test(raw)
      ? parseDatetime(raw)
      : new Date(milliseconds)
  }
  const isMilliseconds = typeof raw === 'number' && (raw === 0 || Math.abs(raw) >= MIN_MILLISECONDS)
  const date = new Date(isMilliseconds ? raw : NaN)
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date : new Date(NaN)
}

/**
 * It runs for each row, so it reads the usual spellings in UTC without allocating. NaN for any
 * other.
 */
function utcMilliseconds(text: string): number {
  let end = text.length
  if (text[end - 1] === 'Z') end -= 1
  else if (text[end - 3] === '+' && twoDigits(text, end - 2) === 0) end -= 3
  if (end !== 19 && (end < 21 || text[19] !== '.')) return NaN
  if (text[4] !== '-' || text[7] !== '-' || text[13] !== ':' || text[16] !== ':') return NaN
  if (text[10] !== ' ' && text[10] !== 'T') return NaN

  let milliseconds = 0
  for (let at = 20; at < 23; at++)
    milliseconds = milliseconds * 10 + (at < end ? digit(text, at) : 0)
  for (let at = 23; at < end; at++) if (digit(text, at) < 0) return NaN
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2)
  const month = twoDigits(text, 5)
  const day = twoDigits(text, 8)
  const hours = twoDigits(text, 11)
  const minutes = twoDigits(text, 14)
  const seconds = twoDigits(text, 17)
  if ((hours | minutes | seconds | milliseconds) < 0 || hours > 23 || minutes > 59 || seconds > 59)
    return NaN
  if (!isInCalendar(year, month, day)) return NaN
  return (
    (((daysSince1970(year, month, day) * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000 +
    milliseconds
  )
}

// Date.UTC is slower, and takes the years up to 99 for 1900 to 1999. Years start in March here, so
// that leap days come last.
function daysSince1970(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1
  const months = month > 2 ? month - 3 : month + 9
  const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400)
  return years * 365 + leapDays + Math.floor((months * 153 + 2) / 5) + day - 719_469
}
