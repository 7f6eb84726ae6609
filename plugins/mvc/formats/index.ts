import type { ViewFormat } from '../extensions.js'
import type { ViewSettings } from '../settings.js'
import type { TemplateExtensions } from '../templates/template-extensions.js'
import type { ViewFiles } from '../views/view-files.js'
import { htmlFormat } from './html.js'
import { jsonFormat } from './json.js'
import { markdownFormat } from './markdown.js'
import { xmlFormat } from './xml.js'

export function builtInFormats(
  settings: ViewSettings,
  files: ViewFiles,
  getExtensions: () => TemplateExtensions,
): ViewFormat[] {
  const markdown = markdownFormat(settings.markdown_html)
  return [htmlFormat(files, getExtensions), markdown, jsonFormat, xmlFormat]
}
