import type { Rendering } from '../../mvc/index.js'
import { digest } from './digest.js'
import { Payoff } from '../strategies/savings-meter.js'
import type { Surroundings } from './render-environment.js'

/** What is known of one page or layout. */
export class Template {
  readonly payoff = new Payoff()
  #source: string | undefined
  #surroundings: string | undefined
  #digest = ''

  constructor(private readonly name: string) {}

  digest(source: string, surroundings: string): string {
    if (source !== this.#source || surroundings !== this.#surroundings) {
      this.#digest = digest(JSON.stringify([this.name, source, surroundings]))
      this.#source = source
      this.#surroundings = surroundings
    }
    return this.#digest
  }
}

/** A record for each file that has been rendered, and each route of a format without files. */
export class Templates {
  readonly #byFormat = new Map<string, Map<string, Template>>()

  constructor(private readonly surroundings: Surroundings) {}

  pageOf({ format, page, request }: Rendering): Template {
    return this.#find(format.name, page.file || (request?.route?.template ?? ''))
  }

  pageDigest(rendering: Rendering, template = this.pageOf(rendering)): string {
    return template.digest(rendering.page.source, this.surroundings.digest(rendering))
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
