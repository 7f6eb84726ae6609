import { providedBy } from '../../../kernel/index.js'
import type { Router } from '../../routing/index.js'
import type { ViewData, ViewHelper } from '../extensions.js'

/**
 * What templates can call and read. It is a singleton of its own for two reasons: it is resolved at
 * the first rendering, so a helper may inject `Views`, and the boot sees if it would capture
 * something scoped.
 */
@providedBy('mvc')
export class TemplateExtensions {
  constructor(
    readonly router: Router,
    readonly helpers: ViewHelper[],
    readonly sharedData: ViewData[],
  ) {}
}
