import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import MarkdownIt from 'markdown-it'
import { REPOSITORY } from '../support/process.js'

const markdown = new MarkdownIt({ html: true })

/** The anchor that GitHub gives a heading. */
function anchorOf(heading) {
  const text = heading.children.map((child) => child.content).join('')
  return text
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-')
}

/** Reads one page. Lines count from 1, and a sample's is that of its first line of code. */
export function parsePage(path, text) {
  const page = { path, anchors: [], links: [], samples: [], tables: [] }
  const tokens = markdown.parse(text, {})
  let line = 0
  for (const [at, token] of tokens.entries()) {
    if (token.map) line = token.map[0] + 1
    if (token.type === 'fence')
      page.samples.push({ language: token.info, code: token.content, line: line + 1 })
    if (token.type === 'heading_open') page.anchors.push(anchorOf(tokens[at + 1]))
    if (token.type === 'table_open') page.tables.push([])
    if (token.type === 'tr_open') page.tables.at(-1).push({ cells: [], place: `${path}:${line}` })
    if (token.type === 'th_open' || token.type === 'td_open') {
      const row = page.tables.at(-1).at(-1)
      row.cells.push(tokens[at + 1].content)
    }
    for (const child of token.children ?? []) {
      if (child.type === 'softbreak') line++
      const target = child.attrGet('href') ?? child.attrGet('src')
      if (target !== null) page.links.push({ target, line })
    }
  }
  return page
}

const docs = readdirSync(join(REPOSITORY, 'docs'), { recursive: true }).filter((name) =>
  name.endsWith('.md'),
)

export const PAGES = [
  'README.md',
  'app-template/README.md',
  ...docs.map((name) => `docs/${name}`),
].map((path) => parsePage(path, readFileSync(join(REPOSITORY, path), 'utf8')))

export const pageAt = (path) => PAGES.find((page) => page.path === path)

/** The rows of the page's tables whose headings start with these. */
export function rowsUnder(page, ...headings) {
  const tables = page.tables.filter(([{ cells }]) =>
    headings.every((heading, at) => cells[at] === heading),
  )
  return tables.flatMap((table) => table.slice(1))
}

export const codeIn = (cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code)
