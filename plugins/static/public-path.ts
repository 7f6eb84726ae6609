/** Separators of any system, control characters, and the colon of a Windows drive or stream. */
const FORBIDDEN = /[/\\:\p{Cc}]/u

/**
 * Whether these names, from the top of the folder down, may be served. `..` counts as a dotfile.
 */
export function arePublic(names: string[]): boolean {
  return names.every((name, depth) => {
    if (name.startsWith('.')) return depth === 0 && name === '.well-known'
    return name !== '' && !FORBIDDEN.test(name)
  })
}

/**
 * The decoded names in a URL's path, or undefined if no public file can have that path. Nothing is
 * normalised.
 */
export function namesIn(urlPath: string): string[] | undefined {
  if (!urlPath.startsWith('/')) return undefined
  const segments = urlPath.slice(1).split('/')
  if (segments.at(-1) === '') segments.pop()
  try {
    const names = segments.map(decodeURIComponent)
    return arePublic(names) ? names : undefined
  } catch {
    return undefined
  }
}
