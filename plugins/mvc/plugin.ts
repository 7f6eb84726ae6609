import { definePlugin } from '../../kernel/index.js'
import { ErrorPage } from '../http/index.js'
import { Router } from '../routing/index.js'
import { ViewData, ViewFormat, ViewHelper } from './extensions.js'
import { builtInFormats } from './formats/index.js'
import { viewsSchema } from './settings.js'
import { TemplateExtensions } from './templates/template-extensions.js'
import { ErrorViews } from './views/error-views.js'
import { ViewWrapper } from './views/rendering.js'
import { ViewFiles } from './views/view-files.js'
import { ViewFolders } from './views/view-folders.js'
import { Views } from './views/views.js'

export default definePlugin({
  name: 'mvc',
  requires: ['routing'],
  config: { views: viewsSchema },

  register({ app, container, config }) {
    const files = new ViewFiles(new ViewFolders(app.roots, config.views.path), app.environment)
    const builtIn = builtInFormats(config.views, files, () => container.get(TemplateExtensions))

    container
      .bind(TemplateExtensions)
      .toResolvedValue(
        (router: Router, helpers: ViewHelper[], data: ViewData[]) =>
          new TemplateExtensions(router, helpers, data),
        [
          Router,
          { serviceIdentifier: ViewHelper, isMultiple: true },
          { serviceIdentifier: ViewData, isMultiple: true },
        ],
      )
      .inSingletonScope()
    container
      .bind(Views)
      .toResolvedValue(
        (formats: ViewFormat[], wrappers: ViewWrapper[]) =>
          new Views(files, [...builtIn, ...formats], wrappers),
        [
          { serviceIdentifier: ViewFormat, isMultiple: true },
          { serviceIdentifier: ViewWrapper, isMultiple: true },
        ],
      )
      .inSingletonScope()
    container
      .bind(ErrorPage)
      .toResolvedValue((views: Views) => new ErrorViews(views, files), [Views])
  },
})
