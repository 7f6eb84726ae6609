const TIME = /^(-?)(\d{2,3}):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6}))?)?$/
/** Rails stores a time on SQLite with this day in front. */
export const RAILS_DAY = '2000-01-01 '
/** MySQL's TIME is also a duration, of either sign. */
const MAX_HOURS = 838

/** A time as 13:45:00, with a fraction only as far as that is not zeros. Undefined for no time. */
export function normalizeTime(text: string): string | undefined {
  const match = TIME.exec(text)
  if (!match || Number(match[2]) > MAX_HOURS) return undefined
  const [, sign, hours, minutes, seconds = '00', fraction = ''] = match
  const digits = fraction.replace(/0+$/, '')
  const time = `${hours.replace(/^0(?=\d\d)/, '')}:${minutes}:${seconds}${digits && `.${digits}`}`
  return time === '00:00:00' ? time : sign + time
}

/** Whether a normalized time is from 00:00:00 to 24:00:00. */
export function isTimeOfDay(time: string): boolean {
  return time[0] !== '-' && time[2] === ':' && time <= '24:00:00'
}
