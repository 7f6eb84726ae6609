import type { Migration } from '../define-migration.js'

/** What the migrations of one root are seen to create. */
export interface CreatedTables {
  names: Set<string>
  /** False if they may create others, as with raw SQL, a computed name or a shared function. */
  isComplete: boolean
}

const STRING_OR_COMMENT =
  /('(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\.|[^`\\])*`)|\/\/.*|\/\*[^]*?\*\//g
const NAME = String.raw`\s*['"\x60]([^'"\x60\\$]+)['"\x60]\s*(?=[,)])`
const TABLE_CALL = new RegExp(
  String.raw`\.(create|drop|rename)Table\((?:${NAME}(?:,${NAME})?)?`,
  'g',
)
/** The name of the only parameter, or an empty one if there is none. */
const PARAMETER = /^(?:async\s+)?(\w+)\s*=>|^[\w\s]*\(\s*(\w*)\s*\)/
/** The editor's members that need no closer look: any other may create a table. */
const PLAIN_MEMBER = String.raw`\s*\.(?:dialect\b|\w+(?:Table|Column|Index|ForeignKey|Check|Rows)\()`

/**
 * Reads the code of each `up`, in the order given. The record does not say who created a table, and
 * a trial run would repeat whatever else a migration does.
 */
export function createdTables(migrations: readonly Migration[]): CreatedTables {
  const names = new Set<string>()
  let isComplete = true
  for (const { up } of migrations) {
    const code = String(up).replace(STRING_OR_COMMENT, '$1')
    if (hidesSteps(code)) isComplete = false
    for (const [, verb, table, newName] of code.matchAll(TABLE_CALL)) {
      if (!table || (verb === 'rename' && !newName)) isComplete = false
      else if (verb === 'create') names.add(table)
      else names.delete(table)
      if (newName) names.add(newName)
    }
  }
  return { names, isComplete }
}

/** Whether the code runs raw SQL, or hands the editor to other code. */
function hidesSteps(code: string): boolean {
  const head = PARAMETER.exec(code)
  if (!head || /\[native code\]|\barguments\b/.test(code)) return true
  const editor = head[1] ?? head[2]
  const body = code.slice(head[0].length)
  return editor !== '' && new RegExp(String.raw`\b${editor}\b(?!${PLAIN_MEMBER})`).test(body)
}
