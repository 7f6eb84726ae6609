import type { DtoType } from './dto-type.js'
import { date, dateTime, time } from './dates.js'
import { base64, image } from './encoded.js'
import { ein, personName, upc, uuid } from './identifiers.js'
import { email, ipAddress, url } from './internet.js'
import { intlPhoneNumber, phoneNumber, usPhoneNumber } from './phone-numbers.js'
import { boolean, currency, float, integer, numeric, string } from './primitives.js'

export const BUILT_IN_TYPES: DtoType[] = [
  string,
  integer,
  float,
  numeric,
  currency,
  boolean,
  email,
  url,
  ipAddress,
  date,
  dateTime,
  time,
  phoneNumber,
  usPhoneNumber,
  intlPhoneNumber,
  personName,
  uuid,
  ein,
  upc,
  base64,
  image,
]
