import { definePlugin } from '../../kernel/index.js'
import { Command } from './command.js'
import { ConfigShowCommand } from './commands/config-show.js'
import { PluginsListCommand } from './commands/plugins-list.js'
import { ServeCommand } from './commands/serve.js'

export default definePlugin({
  name: 'cli',

  register({ container }) {
    for (const command of [ServeCommand, PluginsListCommand, ConfigShowCommand])
      container.bind(Command).to(command)
  },
})
