export const SHOP = {
  'config/config.yaml':
    'plugins: { openapi: true }\nopenapi: { title: Shop, version: 2.10, description: All we sell }',
  'config/Dtos/address.yaml':
    'dto:\n  city: { type: string, required: true }\n  next: { type: dto, ref: address.yaml }',
  'config/Dtos/user.yaml': `dto:
  id: { type: integer, required: true, range: { min: 1 } }
  email: { type: email, required: true, description: Where receipts go }
  role: { type: string, enum: [admin, buyer], default: buyer }
  address: { type: dto, ref: address.yaml }
  phones: { type: array, max: 3, items: { type: object, properties: { number: { type: string } } } }`,
  'config/requests/user_update.yaml':
    'request:\n  headers: { Content-Type: application/json, X-Version: "2" }\n  dto: user',
  'config/requests/user_search.yaml': `request:
  properties:
    text: { type: string, required: true, length: { min: 2 }, description: '<script>alert(1)</script>' }
    near: { type: dto, ref: ../Dtos/address.yaml }`,
  'config/routes.yaml': `user_update:
  route: /users/:id
  method: [PUT, PATCH]
  controller: UserController@update
  request: user_update
  meta:
    openapi:
      summary: Change a user
      responses:
        200: user
        404: { description: No such user }`,
  'src/controllers/user-controller.js': `import { Get } from 'myelin/routing'
    export class UserController { update() {} search() {} }
    const openapi = { summary: 'Find users', responses: { 200: { dto: 'user', list: true } } }
    Get('/users', { request: 'user_search', meta: { openapi } })(UserController.prototype, 'search')`,
}
