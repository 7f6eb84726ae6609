import 'reflect-metadata'
import { Controller, Get, Module, Query, ValidationPipe } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm'
import { Type } from 'class-transformer'
import { IsIn, IsInt, Max, Min } from 'class-validator'
import { Post, optionsFor, postsWithAuthors } from '../orm/typeorm.js'
import { announce } from '../routes/table.js'

class PostList {}
Reflect.decorate([IsIn(['draft', 'published'])], PostList.prototype, 'status')
Reflect.decorate([Type(() => Number), IsInt(), Min(0)], PostList.prototype, 'after')
Reflect.decorate([Type(() => Number), IsInt(), Min(1), Max(100)], PostList.prototype, 'limit')

class PostController {
  constructor(posts) {
    this.posts = posts
  }

  index({ status, after, limit }) {
    const condition = 'post.status = :status AND post.id > :after'
    return postsWithAuthors(this.posts, limit).where(condition, { status, after }).getMany()
  }
}
const { prototype } = PostController
Reflect.defineMetadata('design:paramtypes', [PostList], prototype, 'index')
Query()(prototype, 'index', 0)
Get('/posts')(prototype, 'index', Object.getOwnPropertyDescriptor(prototype, 'index'))
InjectRepository(Post)(PostController, undefined, 0)
Controller()(PostController)

class AppModule {}
const imports = [
  TypeOrmModule.forRoot(optionsFor(process.env.DATABASE_URL)),
  TypeOrmModule.forFeature([Post]),
]
Module({ imports, controllers: [PostController] })(AppModule)

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] })
app.useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true }))
await app.listen(0, '127.0.0.1')
announce(app.getHttpServer())
