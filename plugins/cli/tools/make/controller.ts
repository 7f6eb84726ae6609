import { type Maker, extensionIn } from './maker.js'

export const controllerMaker: Maker = {
  kind: 'controller',
  description: 'Write a controller and its first page',
  dropsKind: true,

  plan(name, project) {
    const folder = project.setting('routing.controller_paths') ?? 'src/controllers'
    const views = project.setting('views.path') ?? 'resources/views'
    const route = `/${name.join()}`
    const { isTypeScript } = project
    const lines = [
      "import { Controller } from 'myelin/mvc'",
      ...(isTypeScript ? ["import { Get } from 'myelin/routing'"] : []),
      '',
      `export class ${name.className}Controller extends Controller {`,
      ...(isTypeScript ? [`  @Get('${route}')`] : []),
      '  index() {',
      `    return this.renderHtml(200, { title: '${name.className}' })`,
      '  }',
      '}',
      '',
    ]
    const entry = `${name.join('_', '_')}: { route: ${route}, controller: ${name.reference}Controller@index }`
    return {
      path: `${folder}/${name.join()}-controller.${extensionIn(project)}`,
      text: lines.join('\n'),
      companions: { [`${views}/${name.viewFolder}/index.hbs`]: '<h1>{{title}}</h1>\n' },
      next: isTypeScript
        ? `It answers GET ${route}`
        : `Add it to the routes in routes.yaml:\n  ${entry}`,
    }
  },
}
