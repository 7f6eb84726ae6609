const MONTHS =
  'January February March April May June July August September October November December'.split(' ')
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')
const short = (names: string[]) => names.map((name) => name.slice(0, 3))
const indexIn = (names: string[], text: string) => names.findIndex((name) => name.startsWith(text))

/**
 * For each of PHP's format letters: the part of a moment that it stands for, and the text that it
 * matches.
 */
const LETTERS: Record<string, [part: string, pattern: string]> = {
  Y: ['year', '(?!0000)\\d{4}'],
  y: ['year', '\\d\\d'],
  m: ['month', '0[1-9]|1[0-2]'],
  n: ['month', '1[0-2]|0?[1-9]'],
  M: ['month', short(MONTHS).join('|')],
  F: ['month', MONTHS.join('|')],
  d: ['day', '0[1-9]|[12]\\d|3[01]'],
  j: ['day', '[12]\\d|3[01]|0?[1-9]'],
  S: ['suffix', 'st|nd|rd|th'],
  D: ['weekday', short(WEEKDAYS).join('|')],
  l: ['weekday', WEEKDAYS.join('|')],
  H: ['hour', '[01]\\d|2[0-3]'],
  G: ['hour', '2[0-3]|[01]?\\d'],
  h: ['hour', '0[1-9]|1[0-2]'],
  g: ['hour', '1[0-2]|0?[1-9]'],
  i: ['minute', '[0-5]\\d'],
  s: ['second', '[0-5]\\d'],
  v: ['fraction', '\\d{3}'],
  u: ['fraction', '\\d{1,6}'],
  A: ['meridiem', '[AaPp][Mm]'],
  a: ['meridiem', '[AaPp][Mm]'],
  O: ['offset', 'Z|[+-](?:[01]\\d|2[0-3])[0-5]\\d'],
  P: ['offset', 'Z|[+-](?:[01]\\d|2[0-3]):[0-5]\\d'],
  p: ['offset', 'Z|[+-](?:[01]\\d|2[0-3]):[0-5]\\d'],
}
const SHORTHANDS: Record<string, string> = { c: 'Y-m-d\\TH:i:sP', r: 'D, d M Y H:i:s O' }
const LEAP_YEAR = 2000

/**
 * Compiles a PHP date format, such as `d/m/Y`, to a test of whether text has that shape and names a
 * real day.
 */
export function compileDateFormat(format: string): (text: string) => boolean {
  const refuse = (reason: string) => new Error(`format "${format}" ${reason}.`)
  const parts = new Set<string>()
  const letters = Object.hasOwn(SHORTHANDS, format) ? SHORTHANDS[format] : format
  const source = letters.replace(/\\?./gsu, (piece) => {
    // To PHP these reset the parts that the format leaves out, and match no text.
    if (piece === '!' || piece === '|') return ''
    if (!/^[A-Za-z]$/.test(piece)) return `\\u{${[...piece].at(-1)!.codePointAt(0)!.toString(16)}}`
    if (!LETTERS[piece])
      throw refuse(`has the unknown letter ${piece}. Write \\${piece} for the letter itself`)
    const [part, pattern] = LETTERS[piece]
    if (parts.has(part))
      throw refuse(`gives the ${part} twice. Use one letter for each part, as in "Y-m-d H:i:s"`)
    parts.add(part)
    return `(?<${part}>${pattern})`
  })
  if (!parts.size) throw refuse('has no part of a date or time. Write one such as "Y-m-d"')
  const shape = new RegExp(`^${source}$`, 'u')
  return (text) => {
    const found = shape.exec(text)?.groups
    return found !== undefined && isRealDay(found)
  }
}

/** Whether the calendar has such a day. A part that is left out may be anything. */
export function isRealDay({ year, month, day, weekday }: Partial<Record<string, string>>): boolean {
  if (!month || !day) return true
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : indexIn(MONTHS, month)
  const moment = new Date(0)
  // Date.UTC would move the years below 100 to the 1900s.
  moment.setUTCFullYear(year ? fullYear(year) : LEAP_YEAR, monthIndex, Number(day))
  if (moment.getUTCMonth() !== monthIndex) return false
  return !year || !weekday || moment.getUTCDay() === indexIn(WEEKDAYS, weekday)
}

function fullYear(year: string): number {
  if (year.length > 2) return Number(year)
  return Number(year) + (Number(year) < 70 ? 2000 : 1900)
}
