import 'reflect-metadata'
import { Controller, Get, Module, Param } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { announce, routes } from './table.js'

class ResourceController {}
const { prototype } = ResourceController
for (const { name, path } of routes) {
  prototype[name] = (id) => ({ resource: name, id })
  Param('id')(prototype, name, 0)
  Get(path)(prototype, name, Object.getOwnPropertyDescriptor(prototype, name))
}
Controller()(ResourceController)

class AppModule {}
Module({ controllers: [ResourceController] })(AppModule)

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] })
await app.listen(0, '127.0.0.1')
announce(app.getHttpServer())
