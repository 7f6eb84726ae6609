import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { race } from '../harness/load.js'
import { report } from '../harness/report.js'
import { inBench, myelin } from '../harness/server.js'

const section = (n) => `## Part ${n}

Some *emphasis*, a [link](/parts/${n}) and \`code\`, in a paragraph of ordinary length that runs on for a while.

- One item
- **Another** item

| Key | Value |
| --- | --- |
| n | ${n} |

`

function writeGuide() {
  let text = ''
  for (let n = 1; text.length < 20_000; n++) text += section(n)
  mkdirSync(inBench('apps/pages/resources/views/guide'), { recursive: true })
  writeFileSync(inBench('apps/pages/resources/views/guide/index.md'), text)
}

export default async function () {
  writeGuide()
  const servers = { uncached: myelin('pages'), cached: myelin('pages', { CACHE_STORAGE: 'file' }) }
  const guide = await race(servers, '/guide', (body) =>
    assert.match(body, /<title>Guide<.*<h2>Part 90</s),
  )
  report('A Markdown page of 20 KB', 'Requests/s', guide, 'uncached')
  const page = await race(servers, '/page', (body) =>
    assert.match(body, /<title>Page<.*<li>Item 5</s),
  )
  report('A small HTML page', 'Requests/s', page, 'uncached')
}
