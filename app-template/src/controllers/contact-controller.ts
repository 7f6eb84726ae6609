import { Controller } from 'myelin/mvc'
import type { Request } from 'myelin/routing'

interface Message {
  name: string
  email: string
  message: string
  subscribe: boolean
}

// Input that breaks a rule of config/Dtos/message.yaml is answered with 422 before these actions run.
export class ContactController extends Controller {
  index() {
    return this.renderHtml(200, { title: 'Contact' })
  }

  send(request: Request<Message>) {
    return this.renderHtml(200, { title: 'Thank you', sent: request.dto }, 'thanks')
  }

  create(request: Request<Message>) {
    return this.renderJson(201, request.dto)
  }
}
