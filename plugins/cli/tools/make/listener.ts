import { type Maker, extensionIn } from './maker.js'

/** The file, or the code that its decorators compile to, needs these for something else. */
const TAKEN = ['Listener', 'Logger', 'Object', 'Reflect']

const typeScript = (className: string) => `import { inject, injectable } from 'myelin'
import type { Listener } from 'myelin/events'
import { Logger } from 'myelin/logging'

@injectable()
export class ${className} implements Listener {
  constructor(@inject(Logger) private readonly logger: Logger) {}

  event(event: object) {
    this.logger.info(\`Heard \${event.constructor.name}\`)
  }
}
`

const javaScript = (className: string) => `export class ${className} {
  event(event) {
    console.log(\`Heard \${event.constructor.name}\`)
  }
}
`

export const listenerMaker: Maker = {
  kind: 'listener',
  description: 'Write a listener of events',

  plan(name, project) {
    if (TAKEN.includes(name.className))
      throw name.refusal(`Its file needs the name ${name.className} itself.`)
    return {
      path: `${project.setting('events.listener_paths') ?? 'src/listeners'}/${name.join()}.${extensionIn(project)}`,
      text: (project.isTypeScript ? typeScript : javaScript)(name.className),
      next: `Add it under "listeners" in events.yaml, with the name of its event:\n  your_event: ${name.reference}`,
    }
  },
}
