import type { Container } from 'inversify'
import { token } from '../../kernel/index.js'

/** Anything with an id. */
export interface AuthUser {
  id: string | number | bigint
}

type Found<User> = User | null | undefined

/** How the application finds its users. Give null for one who may no longer log in. */
export interface UserProvider<User extends AuthUser = AuthUser> {
  /** Gets the id that `login()` saw, except that a bigint comes back as text. */
  findById(id: string | number): Found<User> | PromiseLike<Found<User>>
  /**
   * Gets the `digest` of `createToken()`, never the token. Without this method, no bearer token is
   * accepted.
   */
  findByToken?(digest: string): Found<User> | PromiseLike<Found<User>>
  /**
   * A value such as the password's hash. When it changes, every session that logged in before is
   * logged out.
   */
  sessionStamp?(user: User): string | number | null
}
export const UserProvider = token<UserProvider>('UserProvider')

export function boundProvider(container: Container): UserProvider | undefined {
  return container.isBound(UserProvider) ? container.get(UserProvider) : undefined
}
