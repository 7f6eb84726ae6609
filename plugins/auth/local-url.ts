/** Browsers read `\` as `/`, and two slashes begin a host. */
const ROOTED = /^\/(?![/\\])/
/** Browsers drop tabs and line breaks, which can bring two slashes together. */
const CONTROL = /\p{Cc}/u

/**
 * The address in its normal form if it is a path of this site, however a browser reads it.
 * Otherwise undefined.
 */
export function localUrl(text: unknown): string | undefined {
  if (typeof text !== 'string' || !ROOTED.test(text) || CONTROL.test(text)) return undefined
  const { pathname, search, hash } = new URL(text, 'http://localhost')
  // Resolving the dots of `/.//host` leaves `//host`.
  return ROOTED.test(pathname) ? pathname + search + hash : undefined
}
