import { inject, injectable } from 'myelin'
import type { UserSignedUp } from '../events/user-signed-up.js'
import { Mailer } from '../mailer.js'

@injectable()
export class SendWelcome {
  constructor(@inject(Mailer) private readonly mailer: Mailer) {}

  event({ name, email }: UserSignedUp) {
    return this.mailer.send({
      to: email,
      subject: 'Welcome',
      text: `Hello ${name}, your account is ready.`,
    })
  }
}
