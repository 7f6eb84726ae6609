// A plain file and then the worst ones that are known. Each is made for a size, in characters.
import { fill, list } from './build.js'

const route = (index) =>
  `route${index}:\n  route: /items${index}/{id}\n  controller: ItemController@show\n`
const flow = (item) => (size) => `[${fill(size, item, ',')}]`
const doubling = list(15, (level) => `- &a${level + 1} [*a${level}, *a${level}]\n`).join('')

export const YAML_SHAPES = {
  Routes: (size) => fill(size, route),
  'One flat map': (size) => fill(size, (index) => `${index.toString(36)}:\n`),
  'One-digit numbers': flow('1'),
  'Empty pairs': flow(':'),
  'Lists 90 deep': flow('['.repeat(90) + ']'.repeat(90)),
  'Pairs 90 deep': flow('[:'.repeat(45) + ']'.repeat(45)),
  'Blank lines': (size) => `a: >\n b${fill(size, '\n')} c`,
  'One quoted string': (size) => `a: "${fill(size, 'b')}"`,
  'Aliases that double 15 times': (size) => `- &a0 {}\n${doubling}#${fill(size, ' ')}`,
  'A fault in each character': (size) => `[${fill(size, ',')}]`,
  'Too deep': (size) => fill(size, '['),
}
