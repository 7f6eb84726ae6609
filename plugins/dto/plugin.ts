import { definePlugin } from '../../kernel/index.js'
import { createCatalog } from './catalog/create-catalog.js'
import { DtoCatalog } from './catalog/dto-catalog.js'
import { bindRequestValidator, bindTypesCommand } from './integrations.js'
import { dtoSchema } from './settings.js'

export default definePlugin({
  name: 'dto',
  config: { dto: dtoSchema },

  async register({ app, container, config }) {
    container
      .bind(DtoCatalog)
      .toDynamicValue(() => createCatalog(app, config.dto))
      .inSingletonScope()
    if (app.hasPlugin('cli')) await bindTypesCommand(container)
    if (app.hasPlugin('routing')) await bindRequestValidator(container)
  },

  boot({ container }) {
    // A configured folder that does not exist stops the boot.
    container.get(DtoCatalog)
  },
})
