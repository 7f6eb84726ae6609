import type { Bind, DialectName } from '../../../dialects/dialect.js'
import { EXACT_COLLATION } from '../../../dialects/mysql.js'
import type { JsonStep, JsonType } from '../../query-data.js'

/** The SQL of one place in a JSON column. Each call binds the keys anew, so call them in order. */
export interface Place {
  /** The database's name for the type of what is there. NULL if nothing is. */
  type(): string
  /** Those names, as a list in SQL. */
  typeNames: Record<JsonType | 'null', string>
  /** What is there, if it is of this type. A boolean is the text `true` or `false`. */
  value(type: JsonType): string
}

type PlaceIn = (column: string, steps: readonly JsonStep[], bind: Bind) => Place

const postgres: PlaceIn = (column, steps, bind) => {
  // Only `#>` takes a number for a list or an object. It would take "-1" and "01" for numbers too.
  const step = (to: JsonStep) =>
    typeof to === 'number' ? ` #> '{${to}}'` : ` -> ${bind(to)}::text`
  const json = () => `(${column}::jsonb${steps.map(step).join('')})`
  return {
    type: () => `jsonb_typeof${json()}`,
    typeNames: { string: "'string'", number: "'number'", boolean: "'boolean'", null: "'null'" },
    value: (type) => `(${json()} #>> '{}')${type === 'number' ? '::numeric' : ''}`,
  }
}

const sqlite: PlaceIn = (column, steps, bind) => {
  const typeAt = (path: string) => `json_type(${column}, ${path})`
  const path = () =>
    pathSql(steps, bind, {
      join: (head, tail) => `${head} || ${tail}`,
      isList: (at) => `${typeAt(at)} = 'array'`,
    })
  return {
    type: () => typeAt(path()),
    typeNames: {
      string: "'text'",
      number: "'integer', 'real'",
      boolean: "'true', 'false'",
      null: "'null'",
    },
    value: (type) => (type === 'boolean' ? typeAt(path()) : `json_extract(${column}, ${path()})`),
  }
}

const mysql: PlaceIn = (column, steps, bind) => {
  // MariaDB's paths take no key that begins with a hyphen, and match an escape only with itself. So
  // such a hyphen is escaped in both the path and the JSON, which changes the meaning of neither.
  const escapes = steps.some((step) => String(step).startsWith('-'))
  const json = escapes
    ? `REPLACE(${column}, '"-', CONCAT('"', CHAR(92 USING utf8mb4), 'u002d'))`
    : column
  const bindKeys: Bind = (keys) => bind(escapes ? String(keys).replaceAll('"-', '"\\u002d') : keys)
  const jsonAt = (path: string) => `JSON_EXTRACT(${json}, ${path})`
  const path = () =>
    pathSql(steps, bindKeys, {
      join: (head, tail) => `CONCAT(${head}, ${tail})`,
      isList: (at) => `JSON_TYPE(${jsonAt(at)}) = 'ARRAY'`,
    })
  return {
    type: () => `JSON_TYPE(${jsonAt(path())})`,
    typeNames: {
      string: "'STRING'",
      number: "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'",
      boolean: "'BOOLEAN'",
      null: "'NULL'",
    },
    value(type) {
      const text = `JSON_UNQUOTE(${jsonAt(path())})`
      return type === 'number'
        ? `CAST(${text} AS DOUBLE)`
        : `(CONVERT(${text} USING utf8mb4) ${EXACT_COLLATION})`
    },
  }
}

export const PLACES: Record<DialectName, PlaceIn> = { postgres, sqlite, mysql }

interface PathSpelling {
  join(head: string, tail: string): string
  isList(path: string): string
}

/**
 * The SQL of a path such as `$."sizes"[0]`. That syntax has an index or a key, so for a number the
 * database looks at what is there. MySQL would also take `[0]` of anything else for the thing itself.
 */
function pathSql(steps: readonly JsonStep[], bind: Bind, spelling: PathSpelling): string {
  const last = steps.findLastIndex((step) => typeof step === 'number')
  const keys = steps
    .slice(last + 1)
    .map((key) => `.${JSON.stringify(key)}`)
    .join('')
  if (last < 0) return bind(`$${keys}`)
  const head = () => pathSql(steps.slice(0, last), bind, spelling)
  const index = steps[last]
  const path = spelling.join(
    head(),
    `CASE WHEN ${spelling.isList(head())} THEN '[${index}]' ELSE '."${index}"' END`,
  )
  return keys ? spelling.join(path, bind(keys)) : path
}
