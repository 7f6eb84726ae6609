import { MyelinError, Scope, ScopeKey } from '../../../kernel/index.js'
import { PasswordHasher } from './password-hasher.js'
import { scryptHasher } from './scrypt-hasher.js'

const IS_IN_HASHER = new ScopeKey<boolean>()

/**
 * Gives a salted hash: by the `PasswordHasher` in a request, job or command, and else by scrypt.
 */
export async function hashPassword(plain: string): Promise<string> {
  if (typeof plain !== 'string') {
    throw new MyelinError(
      'E_PASSWORD',
      `hashPassword() takes text, but got ${typeof plain}. Validate the input first.`,
    )
  }
  return withHasher((hasher) => hasher.hash(plain))
}

/**
 * With no hash it gives false in the usual time, which hides whether the account exists. A foreign
 * hash throws.
 */
export async function verifyPassword(
  plain: string,
  hash: string | null | undefined,
): Promise<boolean> {
  // A form can send a list, or nothing, in place of the password.
  const isText = typeof plain === 'string'
  const text = isText ? plain : ''
  if (!hash) {
    await hashPassword(text)
    return false
  }
  const matches = await withHasher((hasher) => hasher.verify(text, hash))
  return isText && matches
}

/** True for a hash that is weaker than what `hashPassword()` makes now, or of another format. */
export function needsRehash(hash: string): boolean {
  return withHasher((hasher) => hasher.needsRehash(hash))
}

function withHasher<T>(use: (hasher: PasswordHasher) => T): T {
  const container = Scope.current?.app.container
  if (!container?.isBound(PasswordHasher)) return use(scryptHasher)
  if (IS_IN_HASHER.current) {
    const fault = 'a PasswordHasher called hashPassword(), verifyPassword() or needsRehash()'
    throw new MyelinError('E_PASSWORD', `${fault}, which would call it again. Use scryptHasher.`)
  }
  return IS_IN_HASHER.run(true, () => use(container.get(PasswordHasher)))
}
