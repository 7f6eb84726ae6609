import { types } from 'node:util'

/** Lines of 120 characters, less the indent of a migration's body. */
const WIDTH = 116
/** Prettier keeps a long string beside a key that is shorter than this. */
const SHORT_KEY = 5
/** Characters that take two columns. */
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu

export const widthOf = (line: string): number => line.replace(WIDE, '  ').length

/** Source that is written as it is, among data. */
export class Code {
  constructor(readonly text: string) {}
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Code) &&
  !types.isDate(value) &&
  !types.isUint8Array(value)

const entriesOf = (object: object) =>
  Object.entries(object).filter(([, value]) => value !== undefined)

/** A call with plain data for arguments, laid out as Prettier would. */
export function callSource(callee: string, args: readonly unknown[], width = WIDTH): string {
  const line = `${callee}(${args.map(flat).join(', ')})`
  if (widthOf(line) <= width && !args.some(alwaysBreaks)) return line
  const last = args.at(-1)
  const head = `${callee}(${[...args.slice(0, -1).map(flat), ''].join(', ')}`
  const hugs = Array.isArray(last) || (isObject(last) && !isObject(args.at(-2)))
  if (hugs && head.length < width) return `${head}${broken(last, '', width)})`
  return `${callee}(\n${args.map((arg) => item('  ', '', arg, width)).join('')})`
}

export function quoted(text: string): string {
  const double = JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  )
  if (text.split("'").length > text.split('"').length) return double
  return `'${double.slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
}

function keySource(key: string): string {
  // Written plainly, it would set the prototype.
  if (key === '__proto__') return `[${quoted(key)}]`
  return /^[a-z_$][\w$]*$/i.test(key) ? key : quoted(key)
}

function flat(value: unknown): string {
  if (typeof value === 'string') return quoted(value)
  if (value instanceof Code) return value.text
  if (typeof value === 'bigint') return `${value}n`
  if (types.isDate(value)) return `new Date(${quoted(value.toISOString())})`
  if (types.isUint8Array(value))
    return `Buffer.from('${Buffer.from(value).toString('hex')}', 'hex')`
  if (Array.isArray(value)) return `[${value.map(flat).join(', ')}]`
  if (!isObject(value)) return String(value).replace('e+', 'e')
  const entries = entriesOf(value).map(([key, each]) => `${keySource(key)}: ${flat(each)}`)
  return entries.length ? `{ ${entries.join(', ')} }` : '{}'
}

/** A list of records gets a line for each, however short they are. */
function alwaysBreaks(value: unknown): boolean {
  if (!Array.isArray(value)) return isObject(value) && Object.values(value).some(alwaysBreaks)
  const records = value.every((each) => isObject(each) && entriesOf(each).length > 1)
  const lists = value.every((each) => Array.isArray(each) && each.length > 1)
  return (value.length > 1 && (records || lists)) || value.some(alwaysBreaks)
}

function broken(value: object, indent: string, width: number): string {
  const inner = `${indent}  `
  if (Array.isArray(value))
    return `[\n${value.map((each) => item(inner, '', each, width)).join('')}${indent}]`
  const lines = entriesOf(value).map(([key, each]) => item(inner, keySource(key), each, width))
  return `{\n${lines.join('')}${indent}}`
}

function item(indent: string, key: string, value: unknown, width: number): string {
  const start = key ? `${indent}${key}: ` : indent
  const line = `${start}${flat(value)},`
  const isColumnList = key === 'columns' && isObject(value)
  if (widthOf(line) <= width && !alwaysBreaks(value) && !isColumnList) return `${line}\n`
  if (Array.isArray(value) || isObject(value)) return `${start}${broken(value, indent, width)},\n`
  return key.length < SHORT_KEY ? `${line}\n` : `${indent}${key}:\n${indent}  ${flat(value)},\n`
}
