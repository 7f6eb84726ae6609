import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { loadFileSender } from './file-sender.js'
import { openFolders } from './open-folders.js'
import { serveFiles } from './serve-files.js'
import { staticSchema } from './settings.js'

export default definePlugin({
  name: 'static',
  requires: ['http'],
  config: { static: staticSchema },

  async boot({ app, container, config: { static: settings } }) {
    const folders = await openFolders(app, settings.path)
    const send = await loadFileSender(settings)
    const server = container.get(HttpServer)
    server.use(serveFiles(server, folders, send, settings), { stage: 'fallback' })
  },
})
