import { type Maker, extensionIn } from './maker.js'

/** A second command of one name stops every command that boots. */
const BUILT_IN =
  /^(new|dev|build|serve|types|help|make:(controller|model|dto|listener|command|plugin|migration))$/

const typeScript = (className: string, command: string) => `import { injectable } from 'myelin'
import type { Command, CommandContext } from 'myelin/cli'

@injectable()
export class ${className}Command implements Command {
  readonly name = '${command}'
  readonly description = 'Say what this command does'

  run({ output }: CommandContext) {
    output.line(\`\${this.name} ran\`)
  }
}
`

const javaScript = (className: string, command: string) => `export class ${className}Command {
  name = '${command}'
  description = 'Say what this command does'

  run({ output }) {
    output.line(\`\${this.name} ran\`)
  }
}
`

export const commandMaker: Maker = {
  kind: 'command',
  description: 'Write a command',
  dropsKind: true,

  plan(name, project) {
    const command = name.join('-', ':')
    if (BUILT_IN.test(command)) throw name.refusal(`Myelin has a command "${command}".`)
    return {
      path: `src/commands/${name.join()}.${extensionIn(project)}`,
      text: (project.isTypeScript ? typeScript : javaScript)(name.className, command),
      next: `Run it:\n  myelin ${command}`,
    }
  },
}
