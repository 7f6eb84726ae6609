import { ApplicationBooted, definePlugin } from '../../kernel/index.js'
import { Command } from '../cli/index.js'
import { DtoCatalog } from '../dto/index.js'
import { HttpServer } from '../http/index.js'
import { Logger } from '../logging/index.js'
import { RouteMetaSchema, Router } from '../routing/index.js'
import { ExportCommand } from './commands/export.js'
import { OpenApi } from './open-api.js'
import { operationOptions } from './operation-options.js'
import { serveDocument } from './routes.js'
import { SecurityScheme } from './document/security.js'
import { openApiSchema } from './settings.js'

export default definePlugin({
  name: 'openapi',
  requires: ['logging', 'routing', 'dto'],
  config: { openapi: openApiSchema },

  register({ container, config }) {
    container
      .bind(OpenApi)
      .toDynamicValue(({ get }) => {
        const schemes = () => container.getAll(SecurityScheme)
        return new OpenApi(
          get(Router),
          get(HttpServer),
          get(DtoCatalog),
          get(Logger),
          schemes,
          config.openapi,
        )
      })
      .inSingletonScope()
    container.bind(RouteMetaSchema).toConstantValue(operationOptions)
    container
      .bind(Command)
      .toResolvedValue((openApi: OpenApi) => new ExportCommand(openApi), [OpenApi])
  },

  boot({ app, container, config }) {
    const openApi = container.get(OpenApi)
    if (config.openapi.serve) serveDocument(container.get(Router), openApi, config.openapi)
    // A response that names no DTO stops the boot, not the first reader.
    app.events.once(ApplicationBooted, () => void openApi.document())
  },
})
