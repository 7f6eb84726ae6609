// Browsers leave backslashes as they are, so a quote closes the value only where the parameter ends.
const PARAMETER = /;[ \t]*([\w*-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\"(?![ \t]*(?:;|$))|\\)*)"|([^;]*))/g

/** One parameter of a header such as `form-data; name="title"`. */
export function parameterOf(header: string, name: string): string | undefined {
  if (!header.includes(';')) return undefined
  for (const [, key, quoted, bare] of header.matchAll(PARAMETER)) {
    if (key.toLowerCase() === name) return quoted?.replaceAll('\\"', '"') ?? bare.trim()
  }
  return undefined
}
