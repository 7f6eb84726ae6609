import { Auth } from 'myelin/auth'
import { HttpError } from 'myelin/http'
import { Controller } from 'myelin/mvc'
import type { Request } from 'myelin/routing'
import { Session } from 'myelin/session'
import { Post } from '../models/post.js'
import type { User } from '../models/user.js'
import type { PostFormRequest, PostSearchRequest } from '../myelin.generated.js'

// Input that breaks a rule in config/requests goes back to its form before an action runs.
export class PostController extends Controller {
  async index({ dto }: Request<PostSearchRequest>) {
    const title = dto.tag ? `Posts about ${dto.tag}` : 'Latest posts'
    return this.renderHtml(200, { title, tag: dto.tag, posts: await Post.search(dto) })
  }

  async show(request: Request) {
    const post = await Post.with(['author', 'tags']).findOrFail(request.params.id)
    return this.renderHtml(200, { title: post.title, post }, 'show')
  }

  compose() {
    return this.renderHtml(200, { title: 'New post' }, 'form')
  }

  async create(request: Request<PostFormRequest>) {
    const post = await Post.fromArray({ author: Auth.of(request).user<User>() }).write(request.dto)
    Session.of(request).flash('notice', 'Your post is published.')
    return this.redirect(this.urlFor('post_show', post))
  }

  async edit(request: Request) {
    return this.renderHtml(200, { title: 'Edit post', post: await ownPost(request) }, 'form')
  }

  async update(request: Request<PostFormRequest>) {
    const post = await ownPost(request)
    await post.write(request.dto)
    Session.of(request).flash('notice', 'Your changes are saved.')
    return this.redirect(this.urlFor('post_show', post), 303)
  }

  async destroy(request: Request) {
    const post = await ownPost(request)
    await post.delete()
    Session.of(request).flash('notice', 'The post is deleted.')
    return this.redirect(this.urlFor('home'), 303)
  }
}

async function ownPost(request: Request) {
  const post = await Post.with('tags').findOrFail(request.params.id)
  if (post.authorId !== Auth.of(request).user<User>().id)
    throw new HttpError(403, 'Only its author can change a post.')
  return post
}
