import { MyelinError, providedBy } from '../../../kernel/index.js'
import type { UserProvider } from '../user-provider.js'
import type { Guard } from './guard.js'
import { SessionGuard } from './session-guard.js'
import { TokenGuard } from './token-guard.js'

export type GuardName = 'session' | 'token'

/** The guards of one application. */
@providedBy('auth')
export class Guards {
  /** Undefined while the session plugin is off. */
  readonly session: SessionGuard | undefined
  readonly #token: TokenGuard

  /** `findProvider` is a function, since the application binds its provider after this is built. */
  constructor(
    private readonly findProvider: () => UserProvider | undefined,
    hasSessions: boolean,
  ) {
    const users = () => this.#users('a user must be looked up')
    this.#token = new TokenGuard(users)
    this.session = hasSessions ? new SessionGuard(users) : undefined
  }

  /** In the order they are asked. */
  get all(): Guard[] {
    return this.session ? [this.session, this.#token] : [this.#token]
  }

  /** Those of `names` that can work here. Throws if none can; `need` says who wants them. */
  select(names: GuardName[], need: string): Guard[] {
    const users = this.#users(need)
    const usable = { session: this.session, token: users.findByToken && this.#token }
    const guards = names.flatMap((name) => usable[name] ?? [])
    if (guards.length) return guards
    const remedies = {
      session: 'turn on the session plugin',
      token: 'give the UserProvider a findByToken method',
    }
    throw new MyelinError(
      'E_AUTH',
      `${need}. For that, ${names.map((name) => remedies[name]).join(', or ')}.`,
    )
  }

  #users(need: string): UserProvider {
    const users = this.findProvider()
    if (!users) {
      const advice =
        "Bind one in a plugin's register hook: container.bind(UserProvider).toConstantValue({ findById })."
      throw new MyelinError('E_AUTH', `${need}, but no UserProvider is bound. ${advice}`)
    }
    if (typeof users.findById === 'function') return users
    throw new MyelinError('E_AUTH', `${need}, but the UserProvider has no findById method.`)
  }
}
