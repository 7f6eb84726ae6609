import type { Rendering } from '../../mvc/index.js'
import { digest } from './digest.js'
import { SavingsMeter } from '../strategies/savings-meter.js'
import type { RenderEnvironment } from './render-environment.js'

/** What is known of one page or layout. */
export class Template {
  readonly savings = new SavingsMeter()
  #source: string | undefined
  #environment: string | undefined
  #digest = ''

  constructor(private readonly name: string) {}

  digest(source: string, environment: string): string {
    if (source !== this.#source || environment !== this.#environment) {
      this.#digest = digest(JSON.stringify([this.name, source, environment]))
      this.#source = source
      this.#environment = environment
    }
    return this.#digest
  }
}

/** A record for each file that has been rendered, and each route of a format without files. */
export class Templates {
  readonly #byFormat = new Map<string, Map<string, Template>>()

  constructor(private readonly environment: RenderEnvironment) {}

  pageOf({ format, page, request }: Rendering): Template {
    return this.#find(format.name, page.file || (request?.route?.template ?? ''))
  }

  pageDigest(rendering: Rendering, template = this.pageOf(rendering)): string {
    return template.digest(rendering.page.source, this.environment.digest(rendering))
  }

  layoutDigest({ layout }: Rendering): string {
    return layout ? this.#find('', layout.file).digest(layout.source, '') : ''
  }

  #find(format: string, name: string): Template {
    let templates = this.#byFormat.get(format)
    if (!templates) this.#byFormat.set(format, (templates = new Map()))
    let template = templates.get(name)
    if (!template) templates.set(name, (template = new Template(`${format}:${name}`)))
    return template
  }
}
