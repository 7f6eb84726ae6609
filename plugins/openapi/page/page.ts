import type { JsonSchema } from '../../dto/index.js'
import type { Content, OpenApiDocument, Operation } from '../document/document.js'
import { type Markup, markup } from './markup.js'
import { componentOf, fieldTable, rowsOf, typeView } from './schema-view.js'
import { requirementView, schemeView } from './security-view.js'

type Schemas = Record<string, JsonSchema>

interface Entry extends Operation {
  id: string
  method: string
  path: string
}

/**
 * The document as one page. It has no script and no inline style, so any content security policy
 * can stay.
 */
export function renderPage(
  document: OpenApiDocument,
  links: { json: string; stylesheet: string },
): string {
  const { title, version, description } = document.info
  const { schemas } = document.components
  const schemes = Object.entries(document.components.securitySchemes ?? {})
  const groups = [...entriesByTag(document)]
  const names = Object.keys(schemas).sort()
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="stylesheet" href="${links.stylesheet}">
</head>
<body>
<nav aria-label="Contents">
${groups.map(([tag, entries]) => markup`<h2>${tag}</h2>${entries.map(linkView)}`)}
${names.length > 0 && markup`<h2>Schemas</h2>${names.map((name) => markup`<a href="#schema-${name}">${name}</a>`)}`}
</nav>
<main>
<header>
<h1>${title} <small>${version}</small></h1>
${description && markup`<p>${description}</p>`}
${document.servers?.map(({ url }) => markup`<p>Server: <code>${url}</code></p>`)}
<p><a href="${links.json}">OpenAPI ${document.openapi} document</a></p>
</header>
${groups.length === 0 && markup`<p>There are no routes to show.</p>`}
${groups.map(([tag, entries]) => markup`<h2>${tag}</h2>${entries.map((entry) => operationView(entry, schemas))}`)}
${schemes.length > 0 && markup`<h2>Credentials</h2>${schemes.map((scheme) => schemeView(...scheme))}`}
${names.length > 0 && markup`<h2>Schemas</h2>${names.map((name) => componentView(name, schemas[name]))}`}
</main>
</body>
</html>
`.text
}

function entriesByTag({ paths }: OpenApiDocument): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>()
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const tag = operation.tags?.[0] ?? 'Routes'
      if (!groups.has(tag)) groups.set(tag, [])
      groups.get(tag)!.push({ ...operation, id: method + path.replace(/[{}]/g, '~'), method, path })
    }
  }
  return groups
}

function linkView({ id, method, path }: Entry): Markup {
  return markup`<a href="#${id}"><span class="method ${method}">${method}</span> ${path}</a>`
}

function operationView(entry: Entry, schemas: Schemas): Markup {
  const { id, method, path, summary, description, deprecated, parameters, requestBody, responses } =
    entry
  const body = requestBody && Object.values(requestBody.content)[0].schema
  return markup`<details id="${id}" open>
<summary><span class="method ${method}">${method}</span> <code>${path}</code> <span>${summary}</span>
${deprecated && markup`<small class="required">deprecated</small>`}</summary>
${description && markup`<p>${description}</p>`}
${entry.security && requirementView(entry.security)}
${parameters && markup`<h3>Parameters</h3>${fieldTable(parameters.map((each) => ({ ...each, place: each.in })))}`}
${body && markup`<h3>Body</h3><p>${contentView(requestBody.content)}</p>`}
${body && fieldTable(rowsOf(schemas[componentOf(body) ?? ''] ?? body))}
<h3>Responses</h3>
${Object.entries(responses).map(([status, response]) => responseView(status, response))}
</details>`
}

function responseView(
  status: string,
  { description, content }: Operation['responses'][string],
): Markup {
  return markup`<p><code class="status status-${status[0]}">${status}</code> ${description} ${content && contentView(content)}</p>
${content && fieldTable(rowsOf(Object.values(content)[0].schema))}`
}

function contentView(content: Content): Markup {
  const [{ schema }] = Object.values(content)
  return markup`<span class="type">${typeView(schema)}</span> <small>${Object.keys(content).join(', ')}</small>`
}

function componentView(name: string, schema: JsonSchema): Markup {
  return markup`<details id="schema-${name}" open>
<summary><code>${name}</code></summary>
${fieldTable(rowsOf(schema)) || markup`<p class="type">${typeView(schema)}</p>`}
</details>`
}
