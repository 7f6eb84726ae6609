import { injectable } from 'myelin'
import { Auth, hashPassword } from 'myelin/auth'
import { Emitter } from 'myelin/events'
import { HttpError } from 'myelin/http'
import { Controller } from 'myelin/mvc'
import { UniqueConstraintError } from 'myelin/orm'
import type { Request } from 'myelin/routing'
import { Session } from 'myelin/session'
import { UserSignedUp } from '../events/user-signed-up.js'
import { User } from '../models/user.js'
import type { LoginRequest, SignupRequest } from '../myelin.generated.js'

const refusal = (field: string, message: string) =>
  new HttpError(422, undefined, { errors: { [field]: [message] } })

@injectable()
export class AccountController extends Controller {
  constructor(private readonly emitter: Emitter) {
    super()
  }

  signupForm() {
    return this.renderHtml(200, { title: 'Sign up' }, 'signup')
  }

  async signup(request: Request<SignupRequest>) {
    const { name, email, password } = request.dto
    const user = await User.create({
      name,
      email,
      passwordHash: await hashPassword(password),
    }).catch((error) => {
      throw error instanceof UniqueConstraintError
        ? refusal('email', 'already has an account')
        : error
    })
    await this.emitter.emit(new UserSignedUp(user.name, user.email))
    await Auth.of(request).login(user)
    Session.of(request).flash('notice', `Welcome, ${user.name}.`)
    return this.redirect(Auth.of(request).intendedUrl('/'))
  }

  loginForm() {
    return this.renderHtml(200, { title: 'Log in' }, 'login')
  }

  async login(request: Request<LoginRequest>) {
    const user = await User.withCredentials(request.dto)
    if (!user) throw refusal('email', 'or password is wrong')
    await Auth.of(request).login(user)
    return this.redirect(Auth.of(request).intendedUrl('/'))
  }

  async logout(request: Request) {
    await Auth.of(request).logout()
    Session.of(request).flash('notice', 'You are logged out.')
    return this.redirect(this.urlFor('home'))
  }
}
