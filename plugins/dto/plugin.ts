import { definePlugin } from '../../kernel/index.js'
import { DtoCatalog } from './catalog/dto-catalog.js'
import { dtoSchema } from './settings.js'

export default definePlugin({
  name: 'dto',
  config: { dto: dtoSchema },

  async register({ app, container, config }) {
    container
      .bind(DtoCatalog)
      .toDynamicValue(() => new DtoCatalog(app, config.dto))
      .inSingletonScope()
    // Imported late, so that DTOs alone load no HTTP library.
    if (app.plugins.some(({ name }) => name === 'cli')) {
      const { Command } = await import('../cli/index.js')
      const { TypesCommand } = await import('./commands/types.js')
      container.bind(Command).toConstantValue(new TypesCommand())
    }
    if (!app.plugins.some(({ name }) => name === 'routing')) return
    const { RequestValidator } = await import('../routing/index.js')
    const { DtoRequestValidator } = await import('./requests/validator.js')
    container
      .bind(RequestValidator)
      .toResolvedValue((catalog: DtoCatalog) => new DtoRequestValidator(catalog), [DtoCatalog])
  },

  boot({ container }) {
    container.get(DtoCatalog)
  },
})
