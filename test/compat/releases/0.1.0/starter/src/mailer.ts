import { token } from 'myelin'

export interface Mailer {
  send(mail: { to: string; subject: string; text: string }): Promise<void>
}
export const Mailer = token<Mailer>('Mailer')
