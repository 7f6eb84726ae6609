import type { DtoType } from './dto-type.js'
import { type Check, assertOption, checkOf } from './check.js'

const CHARACTERS = /^[+(0-9][+()0-9 .-]{6,39}$/
const GROUPS = /^(?:\(\+\d+\)|\+?\d|\(\d+\))(?:[ .-]?(?:\d|\(\d+\)))+$/
const US_NUMBER = /^(?:\+?1[ .-]?)?(?:\([2-9]\d\d\)|[2-9]\d\d)[ .-]?\d{3}[ .-]?\d{4}$/

function isPhoneNumber(text: string): boolean {
  if (!CHARACTERS.test(text) || !GROUPS.test(text)) return false
  const digits = text.replace(/\D/g, '').length
  return digits >= 7 && digits <= 15
}

const anyNumber = checkOf('must be a phone number', isPhoneNumber)
const us = checkOf('must be a US phone number such as (212) 555-0123', (text) =>
  US_NUMBER.test(text),
)
const international = checkOf(
  'must be a phone number with a country code, such as +44 20 7946 0123',
  (text) => /^\(?\+[1-9]/.test(text) && isPhoneNumber(text),
)
const FORMATS: Record<string, Check<string>> = { us, international }

const jsonSchema = () => ({ pattern: CHARACTERS.source })

export const phoneNumber: DtoType = {
  name: 'phone_number',
  kind: 'string',
  options: ['format'],
  compile({ format }) {
    assertOption('format', format?.toLowerCase(), Object.keys(FORMATS))
    return format ? FORMATS[format.toLowerCase()] : anyNumber
  },
  jsonSchema,
}

export const usPhoneNumber: DtoType = {
  name: 'us_phone_number',
  kind: 'string',
  compile: () => us,
  jsonSchema: () => ({ pattern: US_NUMBER.source }),
}

export const intlPhoneNumber: DtoType = {
  name: 'intl_phone_number',
  kind: 'string',
  compile: () => international,
  jsonSchema,
}
