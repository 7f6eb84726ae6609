import { type Dto, fieldOf, guardIn, nameOf } from '../instances/dto.js'
import { isRecord } from '../records.js'
import { type Mapping, parseMapping, resolveTarget } from './mapping.js'
import { PASSES, transfer } from './transfer.js'

/** Copies values from data of another shape into DTOs. */
export class Mapper {
  readonly #mappings: Mapping[] = []

  /** @internal */
  static of(mappings: Mapping[]): Mapper {
    const mapper = new Mapper()
    for (const mapping of mappings) mapper.#mappings.push(mapping)
    return mapper
  }

  /** Both are dotted paths. The target starts with `dto` or the base name of the DTO's file. */
  addMapping(source: string, target: string): this {
    this.#mappings.push(parseMapping(source, target, `addMapping("${source}", "${target}")`))
    return this
  }

  /**
   * Fills `dto` and returns it, without validating. A target that the DTO lacks throws before
   * anything is set.
   */
  map<T extends Dto>(dto: T, source: unknown): T {
    const [field, name] = [fieldOf(dto), nameOf(dto)]
    const lines = this.#mappings.map((mapping) => ({
      mapping,
      target: resolveTarget(mapping, field, name),
    }))
    // A whole comes before its parts, which then override what it copied.
    lines.sort((a, b) => a.target.steps.length - b.target.steps.length)
    let result: unknown = {}
    for (const pass of PASSES) {
      for (const { mapping, target } of lines)
        result = transfer(result, { value: source, rest: mapping.source }, target, pass)
    }
    if (isRecord(result)) guardIn(dto).merge(result)
    return dto
  }
}
