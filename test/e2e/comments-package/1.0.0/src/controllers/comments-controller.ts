import { Controller } from 'myelin/mvc'
import type { Request } from 'myelin/routing'
import { Comment } from '../models/comment.js'

export class CommentsController extends Controller {
  async index() {
    return this.renderHtml(200, { title: 'Comments', comments: await Comment.orderBy('id').get() })
  }

  async create({ dto }: Request<{ body: string }>) {
    await Comment.create({ body: dto.body })
    return this.redirect(this.urlFor('comments_index'))
  }
}
