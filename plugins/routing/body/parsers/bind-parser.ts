import type { Container } from 'inversify'
import { HttpServer } from '../../../http/index.js'
import type { RoutingSettings } from '../../settings.js'
import { BodyParser } from '../body-parser.js'
import { KoaBodyLibrary } from './koa-body-library.js'
import { KoaBodyParser } from './koa-body-parser.js'
import { MyelinParser } from './myelin-parser.js'

/**
 * Binds the parser that `routing.body_parser` names. koa-body is imported only if it is the one.
 */
export async function bindParser(container: Container, settings: RoutingSettings): Promise<void> {
  const library = settings.body_parser === 'koa-body' && (await KoaBodyLibrary.load())
  const makeParser = (server: HttpServer): BodyParser =>
    library ? new KoaBodyParser(library, server) : new MyelinParser(server)
  container.bind(BodyParser).toResolvedValue(makeParser, [HttpServer]).inSingletonScope()
}
