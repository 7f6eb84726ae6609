import { obstacleToSource } from '../../source/loader.js'
import type { Tool } from '../tool.js'
import { Supervisor } from './supervisor.js'
import { PluginWatcher, watchProject } from './watcher.js'

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const

export const devTool: Tool = {
  name: 'dev',
  description: 'Serve from the source, and restart when the code or the config changes',

  async run({ project }) {
    project.assertExists()
    const obstacle = project.isTypeScript && obstacleToSource(project)
    if (obstacle) throw obstacle

    // The listeners stay, as those of `serve` do: npm repeats the terminal's signal.
    const signalled = new Promise((resolve) =>
      SIGNALS.forEach((signal) => process.on(signal, resolve)),
    )
    const supervisor = new Supervisor(project, ({ pluginRoots }) => plugins.watch(pluginRoots))
    const restart = (path: string) => supervisor.restart(`${project.display(path)} changed`)
    const plugins = new PluginWatcher(project, restart)
    const watcher = await watchProject(project, restart)
    supervisor.restart()
    await signalled
    await Promise.all([supervisor.close(), watcher.close(), plugins.close()])
  },
}
