import { Controller } from 'myelin/mvc'
import { Post } from '../models/blog.js'

export class PostController extends Controller {
  index({ dto }) {
    return Post.where('status', dto.status)
      .where('id', '>', dto.after)
      .with('author')
      .orderBy('id')
      .limit(dto.limit)
      .get()
  }
}
