import { Auth, createToken } from 'myelin/auth'
import { HttpError } from 'myelin/http'
import { renderJson } from 'myelin/mvc'
import { Get, Post as PostRoute, type Request, RouteGroup } from 'myelin/routing'
import { Post } from '../../models/post.js'
import { User } from '../../models/user.js'
import type { LoginRequest, PostFormRequest, PostSearchRequest } from '../../myelin.generated.js'

// /openapi describes these routes.
@RouteGroup({ prefix: '/api', filters: ['api_limit'] })
export class BlogController {
  @Get('/posts', {
    request: 'post_search',
    meta: { openapi: { summary: 'List posts, a page at a time' } },
  })
  index(request: Request<PostSearchRequest>) {
    return Post.search(request.dto)
  }

  @Get('/posts/:id', { meta: { openapi: { summary: 'Read a post', responses: { 200: 'post' } } } })
  show(request: Request) {
    return Post.with(['author', 'tags']).findOrFail(request.params.id)
  }

  @PostRoute('/posts', {
    filters: ['auth:token'],
    request: 'post_form',
    meta: {
      openapi: { summary: 'Publish a post, with a bearer token', responses: { 201: 'post' } },
    },
  })
  async create(request: Request<PostFormRequest>) {
    return renderJson(
      201,
      await Post.fromArray({ author: Auth.of(request).user<User>() }).write(request.dto),
    )
  }

  @PostRoute('/token', {
    filters: ['login'],
    request: 'login',
    meta: { openapi: { summary: 'Get a bearer token, which replaces your last one' } },
  })
  async token(request: Request<LoginRequest>) {
    const user = await User.withCredentials(request.dto)
    if (!user) throw new HttpError(401, 'The email or password is wrong.')
    const { token, digest } = createToken()
    await user.update({ tokenDigest: digest })
    return { token }
  }
}
