import { token } from '../../../kernel/index.js'

/**
 * What `hashPassword()`, `verifyPassword()` and `needsRehash()` use in a request, job or command.
 */
export interface PasswordHasher {
  hash(plain: string): Promise<string>
  /** It gets a hash that is not empty: `verifyPassword()` deals with an account that has none. */
  verify(plain: string, hash: string): Promise<boolean>
  needsRehash(hash: string): boolean
}
export const PasswordHasher = token<PasswordHasher>('PasswordHasher')
