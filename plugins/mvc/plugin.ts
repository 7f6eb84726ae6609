import { definePlugin } from '../../kernel/index.js'
import { ErrorPage } from '../http/index.js'
import { ErrorViews } from './views/error-views.js'
import { viewsSchema } from './settings.js'
import { Views } from './views/views.js'

export default definePlugin({
  name: 'mvc',
  requires: ['routing'],
  config: { views: viewsSchema },

  register({ app, container, config }) {
    container
      .bind(Views)
      .toDynamicValue(() => new Views(app, config.views))
      .inSingletonScope()
    container.bind(ErrorPage).toResolvedValue((views: Views) => new ErrorViews(views), [Views])
  },
})
