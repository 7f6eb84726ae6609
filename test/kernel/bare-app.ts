import { join } from 'node:path'
import { boot, definePlugin, loadYaml } from 'myelin'
import { afterThisTest } from '../support/clean-up.js'
import { REPOSITORY } from '../support/process.js'
import { project } from '../support/project.js'

const defaults = Object.entries(loadYaml(join(REPOSITORY, 'config/default.yaml')).value.plugins)
const builtInsOff = Object.fromEntries(
  defaults.filter(([, on]) => on === true).map(([name]) => [name, false]),
)

/** Boots `files` with the default plugins off and no variables but those given. */
export async function bareApp(files = {}, { config = {}, ...options } = {}) {
  const app = await boot(join(project(files), 'config'), {
    env: {},
    config: { ...config, plugins: { ...builtInsOff, ...config.plugins } },
    ...options,
  })
  afterThisTest(() => app.shutdown().catch(() => {}))
  return app
}

/** A plugin that notes each of its hooks in `calls`, then runs the hook of that name in `rest`. */
export function recorder(calls, name, rest = {}) {
  const hooks = ['register', 'boot', 'start', 'stop', 'shutdown'].map((hook) => [
    hook,
    (context) => {
      calls.push(`${hook} ${name}`)
      return rest[hook]?.(context)
    },
  ])
  return definePlugin({ name, ...rest, ...Object.fromEntries(hooks) })
}

export const failing = (message) => () => {
  throw new Error(message)
}
