import { types } from 'node:util'
import { digest } from '../keys/digest.js'

/** What the instances of a class inherit. */
export interface ClassShape {
  /** Getters and inherited values. */
  properties: string[]
  /** The methods by which a template or a format turns an instance into output. */
  conversions: string[]
  methods: string[]
  /** Of the classes' source, which decides what their methods do. */
  digest: string
  /** Whether output may depend on state that cannot be read from outside. */
  isOpaque: boolean
}

const CONVERSIONS = ['toString', 'valueOf', 'toHTML', 'toJSON']
const PRIVATE_FIELD = /\.#[\p{L}_$]/u

const shapes = new WeakMap<object, ClassShape>()

export function shapeOf(prototype: object): ClassShape {
  let shape = shapes.get(prototype)
  if (shape) return shape
  shape = inspect(prototype)
  // Any other prototype is data, and may yet gain names.
  if (Object.hasOwn(prototype, 'constructor')) shapes.set(prototype, shape)
  return shape
}

function inspect(prototype: object): ClassShape {
  const members = new Map<string, PropertyDescriptor>()
  let source = ''
  let isOpaque = false
  // The root is known by a method, since each realm has an Object.prototype of its own.
  for (
    let link = prototype;
    link && !Object.hasOwn(link, 'isPrototypeOf');
    link = Object.getPrototypeOf(link)
  ) {
    isOpaque ||=
      types.isProxy(link) ||
      [Symbol.iterator, Symbol.toPrimitive].some((key) => Object.hasOwn(link, key))
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(link))) {
      if (name === 'constructor') source += String(member.value)
      else if (!members.has(name)) members.set(name, member)
    }
  }
  const names = [...members.keys()]
  const functions = names.filter((name) => typeof members.get(name)!.value === 'function')
  const methods = functions.filter((name) => !CONVERSIONS.includes(name))
  // A helper could call a method that reads private fields. A class with toJSON() is taken to show
  // them all there.
  const hasSecrets =
    PRIVATE_FIELD.test(source) && methods.length > 0 && !functions.includes('toJSON')
  return {
    properties: names.filter((name) => !functions.includes(name)),
    conversions: functions.filter((name) => CONVERSIONS.includes(name)),
    methods,
    digest: digest(source),
    isOpaque: isOpaque || hasSecrets || source.includes('[native code]'),
  }
}
