import { Auth } from 'myelin/auth'
import { HttpServer } from 'myelin/http'
import { Request } from 'myelin/routing'
import { Session } from 'myelin/session'
import { testApp } from '../support/project.js'

test.each([Request, Session, Auth])(
  "a program's own binding of %p may call its of()",
  async (type) => {
    const own = {
      name: 'own',
      register: ({ container }) =>
        container
          .bind(type)
          .toDynamicValue(() => type.of(container.get(HttpServer).currentContext)),
    }
    const app = await testApp(
      {},
      {
        plugins: [own],
        config: { plugins: { session: true, auth: true } },
        routes: (router, { container }) =>
          router.get('/', ({ ctx }) => [
            type.of(ctx) === container.get(type),
            type.of(ctx) instanceof type,
          ]),
      },
    )
    await app.client.get('/').expect([true, true])
  },
)
