// The names of a record's fields. They are part of the stored format.

export const DATA = 'data:'
export const FLASH = 'flash:'
export const CSRF = 'csrf'
/**
 * Marks a session that was never regenerated. Tokens of the visitor's other first tabs are valid in
 * it.
 */
export const FIRST = 'first'
/** Marks a session on the server whose cookie has not come back yet. */
export const UNCONFIRMED = 'unconfirmed'

/** Where the auth plugin notes the page that led to the login. */
const INTENDED_URL = `${DATA}auth.intended`

/**
 * Whether the fields hold only what a crawler is given too: a token, a flash message, the way back
 * from a login.
 */
export function isExpendable(fields: ReadonlyMap<string, string>): boolean {
  return [...fields.keys()].every((name) => !name.startsWith(DATA) || name === INTENDED_URL)
}
