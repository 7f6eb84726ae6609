import { definePlugin } from '../../kernel/index.js'
import { HttpServer } from '../http/index.js'
import { loadFileSender } from './file-sender.js'
import { PublicFolder } from './public-folder.js'
import { serveFiles } from './serve-files.js'
import { staticSchema } from './settings.js'

export default definePlugin({
  name: 'static',
  requires: ['http'],
  config: { static: staticSchema },

  async boot({ app, container, config: { static: settings } }) {
    const folder = await PublicFolder.open(app, settings.path)
    const send = await loadFileSender(settings)
    const server = container.get(HttpServer)
    server.use(serveFiles(server, folder, send, settings), { stage: 'fallback' })
  },
})
