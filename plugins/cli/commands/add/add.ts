import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { type Application, MyelinError, findYaml } from '../../../../kernel/index.js'
import type { Command, CommandContext } from '../../command.js'
import { isBuiltInPlugin } from '../../project/packages.js'
import { switchOnInFile } from './config-file.js'
import { installPackage } from './install.js'
import { bootAfresh, describePlugin } from './inspection.js'
import type { PluginDescription } from './probe.js'

export class AddCommand implements Command {
  readonly name = 'add'
  readonly description = 'Install a plugin from a registry, a tarball or a folder, and turn it on'
  readonly arguments = '<package>'

  run({ app, args: [spec], output }: CommandContext): void {
    const { key, plugin } = isBuiltInPlugin(spec) ? builtIn(spec) : installPlugin(app, spec)
    const stems = ['config', 'neuron'].map((stem) => join(app.configDirectory, stem))
    const file = findYaml(...stems) ?? `${stems[0]}.yaml`
    const hasChanged = switchOnInFile(file, key)
    output.line(hasChanged ? `Turned ${key} on in ${file}` : `${key} is on already in ${file}`)

    const { root } = bootAfresh(app.configDirectory, plugin.name)
    const steps = nextSteps(plugin, root)
    if (steps.length) output.line(`\nNext:\n${steps.map((step) => `  ${step}`).join('\n')}`)
  }
}

function builtIn(name: string) {
  return { key: name, plugin: { name, sections: [] } }
}

function installPlugin(app: Application, spec: string) {
  const { name, manager } = installPackage(spec, app.root)
  const plugin = isBuiltInPlugin(name)
    ? `in the config, its name means Myelin's own plugin. Give it an alias: myelin add my-${name}@${spec}`
    : describePlugin(name, app.root)
  if (typeof plugin !== 'string') return { key: name, plugin }
  throw new MyelinError(
    'E_ADD',
    `${name} cannot be used as a plugin: ${plugin}\n` +
      `The config is unchanged. To remove the package, run: ${manager} remove ${name}`,
  )
}

function nextSteps({ name, sections }: PluginDescription, root: string | undefined) {
  const has = (folder: string) => !!root && existsSync(join(root, folder))
  const steps = sections.map((section) => [`config:show ${section}`, 'shows its settings'])
  if (has('src/migrations') || has('dist/migrations')) {
    steps.unshift(['db:migrate', 'runs its migrations'])
  }
  if (has('resources/views')) steps.push([`plugins:eject ${name}`, 'copies its views for editing'])
  const width = Math.max(...steps.map(([command]) => command.length))
  return steps.map(([command, effect]) => `myelin ${command.padEnd(width)}  # ${effect}`)
}
