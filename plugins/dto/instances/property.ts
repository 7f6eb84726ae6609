import { MyelinError, YamlNode } from '../../../kernel/index.js'
import { copyValue } from './copy-value.js'
import { DefinitionLoader } from '../definition/loader.js'
import type { DtoType } from '../types/dto-type.js'
import { type Field, type Validator, isPresent } from '../field.js'
import { findErrors } from '../validation/find-errors.js'
import { type Guard, guardOf } from './guard.js'
import { type Data, isRecord, own } from '../records.js'

/** Where a property lives once it belongs to a DTO. */
interface Place {
  root: Guard
  names: string[]
}

/**
 * One field, built in code or taken from a DTO. Once it belongs to a DTO, its rules and value are
 * those of the DTO.
 */
export class Property {
  #name: string
  #rules: Data
  #customType?: DtoType
  readonly #validators: Validator[] = []
  #place?: Place
  #value: unknown
  #errors: string[] = []

  /** `rules` are those of a field in YAML, such as `{ type: 'string', enum: ['a', 'b'] }`. */
  constructor(name = '', rules: Record<string, unknown> = {}) {
    this.#name = name
    this.#rules = { ...rules }
  }

  /** @internal */
  static of(root: Guard, names: string[]): Property {
    const property = new Property(names[names.length - 1])
    property.#place = { root, names }
    return property
  }

  /** @internal Any DTO after the first gets the rules as they are now. */
  addTo(root: Guard): void {
    if (!this.#name || this.#name === '__proto__') {
      throw new MyelinError(
        'E_DTO_USAGE',
        'A property needs a name, other than "__proto__", before it is added.',
      )
    }
    root.redefine(withMember(root.field, [this.#name], this.#field()))
    if (this.#place) return
    this.#place = { root, names: [this.#name] }
    if (this.#value !== undefined) this.setValue(this.#value)
  }

  getName(): string {
    return this.#name
  }

  setName(name: string): this {
    this.#refuseOnceAdded('name')
    this.#name = name
    return this
  }

  getType(): string {
    return this.#field().type
  }

  /** The name of a built-in type, or a type of your own. */
  setType(type: string | DtoType): this {
    this.#refuseOnceAdded('type')
    this.#customType = typeof type === 'string' ? undefined : type
    this.#rules.type = typeof type === 'string' ? type : type.name
    return this
  }

  isRequired(): boolean {
    return this.#field().required
  }

  setRequired(required = true): this {
    return this.#setRule('required', required)
  }

  /** Counts characters of text, or items of an array. */
  addLengthValidator(min?: number, max?: number): this {
    return this.#setRule('length', { min, max })
  }

  addRangeValidator(min?: number, max?: number): this {
    return this.#setRule('range', { min, max })
  }

  /** It is asked only about a value that is present and of the right type. */
  addValidator(validator: Validator): this {
    if (this.#place)
      this.#change(this.#place, { validators: [...this.#field().validators, validator] })
    else this.#validators.push(validator)
    return this
  }

  getValue(): unknown {
    if (!this.#place) {
      const field = this.#field()
      const value = isPresent(field, this.#value) ? this.#value : field.default
      return copyValue(field, value, [this.#name], 'strict')
    }
    const { root, names } = this.#place
    return names.reduce<unknown>(
      (holder, name) => (isRecord(holder) ? own(holder, name) : undefined),
      root.proxy,
    )
  }

  setValue(value: unknown): this {
    if (!this.#place) {
      this.#value = value
      return this
    }
    let holder = this.#place.root
    for (const name of this.#place.names.slice(0, -1)) {
      if (!isRecord(own(holder.data, name))) holder.write(name, {}, 'strict')
      holder = guardOf(own(holder.proxy, name))!
    }
    holder.write(this.#name, value, 'strict')
    return this
  }

  validate(): boolean {
    const errors = Object.entries(findErrors(this.#field(), this.getValue()) ?? {})
    this.#errors = errors.flatMap(([path, messages]) =>
      messages.map((text) => (path ? `${path} ${text}` : text)),
    )
    return errors.length === 0
  }

  /** What the last `validate()` found. A message about a member starts with the member's path. */
  getErrors(): string[] {
    return this.#errors
  }

  #field(): Field {
    if (this.#place)
      return this.#place.names.reduce(
        (field, name) => field.properties!.get(name)!,
        this.#place.root.field,
      )
    const field = this.#read(this.#rules, this.#customType)
    return { ...field, validators: [...field.validators, ...this.#validators] }
  }

  #read(rules: Data, type: DtoType | undefined): Field {
    return new DefinitionLoader({ types: type && [type] }).read(
      YamlNode.from(rules, `property "${this.#name}"`),
    )
  }

  #setRule(rule: 'required' | 'length' | 'range', value: unknown): this {
    if (this.#place) {
      const { type, scalar } = this.#field()
      this.#change(this.#place, { [rule]: this.#read({ type, [rule]: value }, scalar)[rule] })
    } else {
      this.#rules[rule] = value
    }
    return this
  }

  #change({ root, names }: Place, changes: Partial<Field>): void {
    root.redefine(withMember(root.field, names, { ...this.#field(), ...changes }))
  }

  #refuseOnceAdded(what: string): void {
    if (!this.#place) return
    const advice = 'Add a new property instead.'
    throw new MyelinError(
      'E_DTO_USAGE',
      `Property "${this.#name}" belongs to a DTO, so its ${what} is fixed. ${advice}`,
    )
  }
}

/** Definitions are shared among instances, so a change copies every object on the way to it. */
function withMember(owner: Field, [name, ...rest]: string[], member: Field): Field {
  const properties = new Map(owner.properties)
  properties.set(name, rest.length > 0 ? withMember(properties.get(name)!, rest, member) : member)
  return { ...owner, properties }
}
