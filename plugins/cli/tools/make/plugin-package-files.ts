export interface PluginNames {
  /** Such as `guest-book`. */
  id: string
  /** Such as `GuestBook`. */
  className: string
  /** Of the config, such as `guest_book`. */
  section: string
  viewFolder: string
}

/** The texts, by path, of a plugin with one setting, one page and a test. */
export function exampleFiles(names: PluginNames): Record<string, string> {
  const { id, className, section, viewFolder } = names
  return {
    '.gitignore': 'node_modules/\n/dist/\n/*.tgz\n*.sqlite*\n',

    'README.md': `# myelin-${id}

A plugin for Myelin. It greets visitors at \`/${id}\`.

\`\`\`sh
npx myelin add myelin-${id}
\`\`\`

| Key | Default | Meaning |
| --- | --- | --- |
| \`${section}.greeting\` | \`Hello\` | The heading of the page |

To change the page, run \`npx myelin plugins:eject ${id}\` and edit the copy.
`,

    'src/index.ts': `import { Joi, definePlugin } from 'myelin'

export default definePlugin({
  name: '${id}',
  // For models and migrations, follow the steps in test/app/config/config.yaml.
  requires: ['mvc', 'static'],
  // The package's folder. It is laid out like an application, which can override any of its files.
  root: new URL('..', import.meta.url),
  config: {
    ${section}: Joi.object({ greeting: Joi.string().default('Hello') }),
  },
})
`,

    [`src/controllers/${id}-controller.ts`]: `import { Config, injectable } from 'myelin'
import { Controller } from 'myelin/mvc'

@injectable()
export class ${className}Controller extends Controller {
  constructor(private readonly config: Config) {
    super()
  }

  index() {
    const title = this.config.get('${section}.greeting')
    return this.renderHtml(200, { title })
  }
}
`,

    'config/routes.yaml': `routes:
  ${section}_index:
    route: /${id}
    controller: ${className}Controller@index
`,

    [`resources/views/${viewFolder}/index.hbs`]: `<link rel="stylesheet" href="{{pathTo '/${id}/style.css'}}">
<h1 class="${id}">{{title}}</h1>
`,

    [`public/${id}/style.css`]: `.${id} {\n  color: teal;\n}\n`,

    'test/app/config/config.yaml': `# The application that the tests put the plugin in, and that writes its migrations.
plugins:
  myelin-${id}: true

# To give the plugin tables, add 'migrations' to "requires" in src/index.ts, write its models in
# src/models, and uncomment "database". A table of the application that they refer to, such as
# users, needs a migration in test/app/src/migrations. Then, in the package's folder:
#   npm install --save-dev sqlite3
#   npm run build
#   npx myelin db:migrate -c test/app/config
#   npx myelin db:diff create_tables --plugin ${id} -c test/app/config
# database:
#   url: sqlite:database.sqlite

logging:
  level: warning

${section}:
  greeting: Welcome
`,

    [`test/${id}.test.js`]: `import { test } from 'node:test'
import { createTestApp } from 'myelin/testing'

test('the page shows the greeting, and its stylesheet is served', async (t) => {
  const app = await createTestApp(new URL('app/config', import.meta.url))
  t.after(() => app.shutdown())

  await app.client.get('/${id}').expect(200, /<h1 class="${id}">Welcome<\\/h1>/)
  await app.client.get('/${id}/style.css').expect(200, /teal/)
})
`,
  }
}
