import { isBuiltInPlugin } from '../../project/packages.js'
import type { Tool } from '../tool.js'
import { type Maker, extensionIn, toolFor } from './maker.js'
import { Name } from './name.js'
import { makePackage } from './plugin-package.js'

/** The config sections that are not named after their plugin. */
const OWN_SECTIONS = ['api_limit', 'cache', 'database', 'plugins', 'server', 'system', 'views']

const pluginMaker: Maker = {
  kind: 'plugin',
  description: 'Write a plugin',
  dropsKind: true,

  plan(name, project) {
    const id = idOf(name)
    const path = `src/plugins/${name.join()}.${extensionIn(project)}`
    return {
      path,
      text: `import { definePlugin } from 'myelin'
import { Logger } from 'myelin/logging'

export default definePlugin({
  name: '${id}',
  requires: ['logging'],

  boot({ container }) {
    container.get(Logger).debug('${id} booted')
  },
})
`,
      next: `Add it under "plugins" in config.yaml:\n  ./${path}: true`,
    }
  },
}

const fileTool = toolFor(pluginMaker)

export const pluginTool: Tool = {
  ...fileTool,
  options: { '--package': 'write a package to publish, in a new folder' },

  run(context) {
    if (!context.options.package) return fileTool.run(context)
    // The package's name gets this prefix anyway.
    const typed = context.args[0].replace(/^myelin-/, '')
    const name = new Name(typed, pluginMaker.kind, pluginMaker.dropsKind)
    const id = idOf(name)
    const section = name.join('_', '_')
    if (OWN_SECTIONS.includes(section)) throw name.refusal(`Myelin has a section "${section}".`)
    const { className, viewFolder } = new Name(id, pluginMaker.kind)
    makePackage({ id, section, className, viewFolder }, context.output)
  },
}

function idOf(name: Name): string {
  const id = name.join('-', '-')
  if (isBuiltInPlugin(id)) throw name.refusal(`Myelin has a plugin "${id}".`)
  return id
}
