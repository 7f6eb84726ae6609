// Browsers leave backslashes as they are, so a quote closes the value only where the parameter
// ends.
const PARAMETER =
  /;[ \t]*([\w*-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\"(?![ \t]*(?:;|$))|\\)*)"|([^;]*))/g

/**
 * The parameters of a header such as `form-data; name="title"`, by lower-case name. The first of a
 * name counts.
 */
export function parametersOf(header: string): Map<string, string> {
  const parameters = new Map<string, string>()
  for (let match = PARAMETER.exec(header); match; match = PARAMETER.exec(header)) {
    const name = match[1].toLowerCase()
    if (!parameters.has(name))
      parameters.set(name, match[2]?.replaceAll('\\"', '"') ?? match[3].trim())
  }
  return parameters
}

export function parameterOf(header: string, name: string): string | undefined {
  return header.includes(';') ? parametersOf(header).get(name) : undefined
}
