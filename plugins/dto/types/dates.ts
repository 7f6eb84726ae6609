import type { DtoType } from './dto-type.js'
import { checkOf } from './check.js'
import { compileDateFormat, isRealDay } from './date-format.js'

const ISO_DATE = 'Y-m-d'
const DAY = '((?!0000)\\d{4})-(\\d\\d)-(\\d\\d)'
// Seconds are optional because HTML's time and datetime-local inputs leave them out.
const AFTER_HOUR = ':[0-5]\\d(?::[0-5]\\d(?:[.,]\\d{1,9})?)?'
const OFFSET = '(?:[Zz]|[+-](?:[01]\\d|2[0-3])(?::?[0-5]\\d)?)'
const DATE_TIME = new RegExp(`^${DAY}[Tt ](?:[01]\\d|2[0-3])${AFTER_HOUR}${OFFSET}?$`)
// Intl puts a narrow no-break space before AM and PM.
const TIME = new RegExp(
  `^(?:(?:[01]?\\d|2[0-3])${AFTER_HOUR}|(?:0?[1-9]|1[0-2])${AFTER_HOUR}[ \\u202F]?[AaPp][Mm])$`,
)

function isDateTime(text: string): boolean {
  const [, year, month, day] = DATE_TIME.exec(text) ?? []
  return year !== undefined && isRealDay({ year, month, day })
}

function formatted(noun: string, format: string) {
  return checkOf(`must be ${noun} in the format ${format}`, compileDateFormat(format))
}

export const date: DtoType = {
  name: 'date',
  kind: 'string',
  options: ['format'],
  compile: ({ format }) =>
    format === undefined
      ? checkOf('must be a date such as 2024-01-31', compileDateFormat(ISO_DATE))
      : formatted('a date', format),
  jsonSchema: ({ format = ISO_DATE }) => (format === ISO_DATE ? { format: 'date' } : {}),
}

// JSON Schema's formats `date-time` and `time` demand seconds and an offset, so these two give
// patterns.
export const dateTime: DtoType = {
  name: 'date_time',
  kind: 'string',
  options: ['format'],
  compile: ({ format }) =>
    format === undefined
      ? checkOf('must be a date and time such as 2024-01-31 10:00:00', isDateTime)
      : formatted('a date and time', format),
  jsonSchema: ({ format }) =>
    format ? {} : { pattern: DATE_TIME.source, examples: ['2024-01-31T10:00:00Z'] },
}

export const time: DtoType = {
  name: 'time',
  kind: 'string',
  options: ['format'],
  compile: ({ format }) =>
    format === undefined
      ? checkOf('must be a time such as 13:30 or 1:30 PM', (text) => TIME.test(text))
      : formatted('a time', format),
  jsonSchema: ({ format }) => (format ? {} : { pattern: TIME.source, examples: ['13:30:00'] }),
}
