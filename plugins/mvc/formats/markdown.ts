import type { ViewFormat } from '../extensions.js'

export function markdownFormat(allowsHtml: boolean): ViewFormat {
  let parser: Promise<{ render(source: string): string }> | undefined
  const load = async () => {
    const { default: MarkdownIt } = await import('markdown-it')
    return new MarkdownIt('commonmark', { html: allowsHtml }).enable('table')
  }
  return {
    name: 'markdown',
    contentType: 'text/html; charset=utf-8',
    extension: '.md',
    usesLayout: true,
    ignoresData: true,
    render: async ({ source }) => (await (parser ??= load())).render(source),
  }
}
