import { messageOf } from '../../../kernel/index.js'
import { HttpError } from '../../http/index.js'

export function parseJson(text: string, maxDepth: number): unknown {
  if (text.trim() === '') return undefined
  let data: unknown
  try {
    data = JSON.parse(text)
  } catch (cause) {
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(cause)}.`, { cause })
  }
  inspect(data, maxDepth, maxDepth)
  return data
}

function inspect(value: unknown, levelsLeft: number, maxDepth: number): void {
  if (typeof value !== 'object' || value === null) return
  if (levelsLeft === 0) throw new HttpError(413, `The body is nested more than ${maxDepth} deep (server.max_depth).`)
  // JSON.parse keeps this key as plain data, but the application's next Object.assign would not.
  if (Object.hasOwn(value, '__proto__')) throw new HttpError(400, 'The body has a key called "__proto__".')
  for (const member of Array.isArray(value) ? value : Object.values(value)) inspect(member, levelsLeft - 1, maxDepth)
}
