import type { Operation, SchemeDefinition } from '../document/document.js'
import { type Markup, markup } from './markup.js'

export function requirementView(security: NonNullable<Operation['security']>): Markup {
  const linkTo = (name: string, index: number) =>
    markup`${index > 0 && ' and '}<a href="#security-${name}">${name}</a>`
  return markup`<p>Needs ${security.map((way, index) => [index > 0 && ', or ', Object.keys(way).map(linkTo)])}</p>`
}

export function schemeView(name: string, definition: SchemeDefinition): Markup {
  return markup`<details id="security-${name}" open>
<summary><code>${name}</code></summary>
<p>${usageOf(definition)}</p>
${definition.description && markup`<p>${definition.description}</p>`}
</details>`
}

function usageOf(definition: SchemeDefinition): Markup {
  switch (definition.type) {
    case 'http':
      return markup`The header <code>Authorization: ${definition.scheme} …</code>`
    case 'apiKey':
      return markup`The ${definition.in === 'query' ? 'parameter' : definition.in} <code>${definition.name}</code>`
    default:
      return markup`${definition.type}`
  }
}
