import { definePlugin } from 'myelin'
import { UserProvider } from 'myelin/auth'
import { Logger } from 'myelin/logging'
import { Mailer } from '../mailer.js'
import { User } from '../models/user.js'

/** This application's services. */
export default definePlugin({
  name: 'blog',
  register({ container }) {
    container.bind(UserProvider).toConstantValue({
      findById: (id) => User.find(id),
      findByToken: (digest) => User.where('tokenDigest', digest).first(),
    })
    // Mail goes to the log. To deliver it, bind a Mailer that calls your provider.
    container.bind(Mailer).toConstantValue({
      send: async (mail) => container.get(Logger).info({ mail }, 'mail'),
    })
  },
})
