/** The tables and columns that `migrations.exclude` names. In a pattern, `*` is any text. */
export class Exclusions {
  constructor(private readonly patterns: readonly string[] = []) {}

  hasTable(table: string): boolean {
    return this.patterns.some((pattern) => matches(pattern, table))
  }

  /** What follows the last dot of a pattern can name a column. */
  hasColumn(table: string, column: string): boolean {
    return this.patterns.some((pattern) => {
      const dot = pattern.lastIndexOf('.')
      return (
        dot > 0 && matches(pattern.slice(0, dot), table) && matches(pattern.slice(dot + 1), column)
      )
    })
  }
}

function matches(pattern: string, name: string): boolean {
  const [start, ...middle] = pattern.split('*')
  const end = middle.pop()
  if (end === undefined) return name === pattern
  if (!name.startsWith(start)) return false
  let at = start.length
  for (const part of middle) {
    const found = name.indexOf(part, at)
    if (found < 0) return false
    at = found + part.length
  }
  return name.slice(at).endsWith(end)
}
