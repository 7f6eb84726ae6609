import { Controller } from 'myelin/mvc'
import { Get } from 'myelin/routing'
import { routes } from '../../../../peers/routes/table.js'

export class ResourceController extends Controller {}

const { prototype } = ResourceController
for (const { name, path } of routes) {
  Object.defineProperty(prototype, name, {
    value: (request) => ({ resource: name, id: request.params.id }),
  })
  Get(path)(prototype, name, Object.getOwnPropertyDescriptor(prototype, name))
}
