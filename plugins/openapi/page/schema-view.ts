import type { JsonSchema } from '../../dto/index.js'
import { withoutNull } from '../document/nullable.js'
import { type Markup, markup } from './markup.js'

export interface Row {
  name: string
  required: boolean
  schema: JsonSchema
  place?: string
}

const RULES = {
  const: 'equals',
  enum: 'one of',
  default: 'default',
  minimum: 'min',
  exclusiveMinimum: 'above',
  maximum: 'max',
  exclusiveMaximum: 'below',
  minLength: 'min length',
  maxLength: 'max length',
  minItems: 'min items',
  maxItems: 'max items',
  pattern: 'pattern',
  'x-pattern': 'pattern',
  'x-precision': 'decimals',
}

/** A table of fields, in which those of nested objects follow their parent. */
export function fieldTable(rows: Row[]): Markup | false {
  return (
    rows.length > 0 &&
    markup`<div class="fields"><table>
<thead><tr><th>Name</th><th>Type</th><th>Details</th></tr></thead>
<tbody>${rows.flatMap(withDescendants).map(rowView)}</tbody>
</table></div>`
  )
}

export function rowsOf(whole: JsonSchema, parent = ''): Row[] {
  const schema = withoutNull(whole)
  if (schema.items) return rowsOf(schema.items as JsonSchema, `${parent}[]`)
  return Object.entries((schema.properties ?? {}) as Record<string, JsonSchema>).map(
    ([name, member]) => ({
      name: parent ? `${parent}.${name}` : name,
      required: Array.isArray(schema.required) && schema.required.includes(name),
      schema: member,
    }),
  )
}

/** References are links, so this ends even where they form a cycle. */
function withDescendants(row: Row): Row[] {
  return [row, ...rowsOf(row.schema, row.name).flatMap(withDescendants)]
}

export function componentOf({ $ref }: JsonSchema): string | undefined {
  return typeof $ref === 'string' ? $ref.split('/')[3] : undefined
}

export function typeView(schema: JsonSchema): Markup {
  const component = componentOf(schema)
  if (component) return markup`<a href="#schema-${component}">${component}</a>`
  if (schema.items) return markup`array of ${typeView(schema.items as JsonSchema)}`
  const options = (schema.anyOf ?? schema.oneOf) as JsonSchema[] | undefined
  if (options && !schema.type)
    return markup`${options.map((each, index) => [index > 0 && ' or ', typeView(each)])}`
  const type = [schema.type ?? (schema.const !== undefined ? typeof schema.const : 'any')]
    .flat()
    .join(' or ')
  return markup`${type}${typeof schema.format === 'string' && ` (${schema.format})`}`
}

function rowView({ name, required, schema: whole, place }: Row): Markup {
  const schema = withoutNull(whole)
  const keywords: JsonSchema = Object.assign({}, schema, ...((schema.allOf ?? []) as JsonSchema[]))
  // The pattern behind a format is long, and says no more than its name.
  if (schema.format && keywords.pattern === schema.pattern && String(schema.pattern).length > 40)
    delete keywords.pattern
  const rules = Object.entries(RULES)
    .filter(([keyword]) => keyword in keywords)
    .map(
      ([keyword, label]) =>
        markup`<span class="rule">${label} <code>${valueText(keywords[keyword])}</code></span> `,
    )
  return markup`<tr>
<td><code>${name}</code>${place && markup` <small>${place}</small>`}${required && markup` <small class="required">required</small>`}</td>
<td class="type">${typeView(whole)}</td>
<td>${typeof schema.description === 'string' && markup`<p>${schema.description}</p>`}${rules}</td>
</tr>`
}

function valueText(value: unknown): string {
  if (Array.isArray(value) && value.length) return value.map(valueText).join(', ')
  return typeof value === 'string' && value ? value : JSON.stringify(value)
}
