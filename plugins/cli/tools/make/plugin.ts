import { join } from 'node:path'
import { loadYaml } from '../../../../kernel/index.js'
import { OWN_FOLDER } from '../../project/packages.js'
import { type Maker, extensionIn } from './maker.js'

export const pluginMaker: Maker = {
  kind: 'plugin',
  description: 'Write a plugin',
  dropsKind: true,

  plan(name, project) {
    const id = name.join('-', '-')
    const builtIn = loadYaml(join(OWN_FOLDER, 'config/default.yaml')).get('plugins')
    if (builtIn?.get(id)) throw name.refusal(`Myelin has a plugin "${id}".`)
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
