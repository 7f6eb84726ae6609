import { MyelinError } from '../../../kernel/index.js'

/** The value of a flag that takes a whole number from 1. */
export function countOption(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text)
  throw new MyelinError('E_QUEUE', `${flag} takes a whole number from 1, but got "${text}".`)
}
