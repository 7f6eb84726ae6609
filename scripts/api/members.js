// The members of an object type and the alternatives of a union, however each was spelled.
import ts from 'typescript'
import { hasModifier, typeOf } from './type.js'

const { SyntaxKind } = ts
const UNNAMED = {
  [SyntaxKind.Constructor]: 'constructor',
  [SyntaxKind.ConstructSignature]: 'new()',
  [SyntaxKind.CallSignature]: '()',
  [SyntaxKind.IndexSignature]: '[key]',
}

/** Each gives what becomes of a member, or nothing if it is left out. */
const UTILITIES = {
  Partial: (member) => ({ ...member, isOptional: true }),
  Required: (member) => ({ ...member, isOptional: false }),
  Readonly: (member) => ({ ...member, isReadonly: true }),
  Pick: (member, isListed) => isListed && member,
  Omit: (member, isListed) => !isListed && member,
}

const literalOf = ({ node }) =>
  (ts.isLiteralTypeNode(node) && ts.isStringLiteral(node.literal) ? node.literal : {}).text

export const isStringLiteral = (type) => literalOf(type) !== undefined

/** The members of a union. Any other type is its own only alternative. */
export function alternativesOf(written, onAlias) {
  const type = written.resolved(onAlias)
  const parts = ts.isUnionTypeNode(type.node)
    ? type.node.types.map((node) => type.at(node))
    : lookUp(type)
  return parts ? parts.flatMap((part) => alternativesOf(part, onAlias)) : [type]
}

/** What `T['name']`, `T[keyof T]` or `Tuple[number]` gives, where that can be told. */
function lookUp(type) {
  if (!ts.isIndexedAccessTypeNode(type.node)) return undefined
  const [object, index] = [type.node.objectType, type.node.indexType].map((node) =>
    type.at(node).resolved(),
  )
  const tuple = object.node.operator === SyntaxKind.ReadonlyKeyword ? object.node.type : object.node
  if (ts.isTupleTypeNode(tuple) && index.text === 'number')
    return tuple.elements.map((node) => object.at(node))
  const members = shapeOf(object)?.members
  if (members && index.node.operator === SyntaxKind.KeyOfKeyword)
    return [...members.values()].flatMap((it) => it.types)
  return members?.get(literalOf(index))?.types
}

/**
 * Gives `{ members, bases, isClass }` for an object type. `members` has the inherited ones too, by
 * name. `bases` are the types that it extends whose members the report does not show.
 */
export function shapeOf(written) {
  const type = written.resolved()
  const { node, declaration, origin } = type
  if (declaration) return shapeOfDeclaration(declaration)
  if (ts.isTypeLiteralNode(node)) return { members: ownMembers(type), bases: [] }
  if (Object.hasOwn(UTILITIES, origin)) return mapped(UTILITIES[origin], type.args)
  if (!ts.isIntersectionTypeNode(node)) return undefined
  const shapes = node.types.map((part) => shapeOf(type.at(part)))
  return shapes.every((shape) => shape && !shape.isClass) ? merged(shapes) : undefined
}

/** A class and an interface of one name are one type. */
export function shapeOfDeclaration(declaration) {
  const nodes = declaration.report
    .declarationsOf(declaration.node.name.text)
    .filter((node) => node.members)
  const parts = nodes.map((node) => declaration.at(node))
  const inherited = parts
    .flatMap(basesOf)
    .map((base) => shapeOf(base) ?? { members: [], bases: [base] })
  const own = parts.map((part) => ({ members: ownMembers(part), bases: [] }))
  return { ...merged([...inherited, ...own]), isClass: nodes.some(ts.isClassDeclaration) }
}

export function basesOf(declaration) {
  const clause = declaration.node.heritageClauses?.find(
    ({ token }) => token === SyntaxKind.ExtendsKeyword,
  )
  return clause?.types.map((node) => declaration.at(node)) ?? []
}

/** All that a class extends, nearest first. */
export function ancestorsOf(declaration) {
  return basesOf(declaration).flatMap((base) => [
    base,
    ...(base.declaration ? ancestorsOf(base.declaration) : []),
  ])
}

function merged(shapes) {
  return {
    members: new Map(shapes.flatMap(({ members }) => [...members])),
    bases: shapes.flatMap(({ bases }) => bases),
  }
}

function mapped(change, [object, keys]) {
  const shape = shapeOf(object)
  const names = keys ? alternativesOf(keys).map(literalOf) : []
  if (!shape || names.includes(undefined)) return undefined
  const members = [...shape.members].map(([name, member]) => [
    name,
    change(member, names.includes(name)),
  ])
  return { members: new Map(members.filter(([, member]) => member)), bases: shape.bases }
}

function ownMembers(owner) {
  const members = new Map()
  for (const node of owner.node.members.filter(
    (member) => !hasModifier(member, SyntaxKind.PrivateKeyword),
  )) {
    const prefix = hasModifier(node, SyntaxKind.StaticKeyword) ? 'static ' : ''
    const name = prefix + (UNNAMED[node.kind] ?? node.name.text ?? node.name.getText())
    const earlier = members.get(name)
    if (earlier && ts.isAccessor(node)) earlier.isReadonly = false
    else if (earlier) earlier.types.push(owner.at(node))
    else members.set(name, memberOf(owner, node))
  }
  return members
}

/** `types` has one entry for each overload of a method, and a single one for a property. */
function memberOf(owner, node) {
  const isMethod =
    ts.isFunctionLike(node) && !ts.isAccessor(node) && !ts.isIndexSignatureDeclaration(node)
  return {
    types: [owner.at(isMethod ? node : typeOf(node))],
    isMethod,
    isOptional: Boolean(node.questionToken) || ts.isIndexSignatureDeclaration(node),
    isReadonly: hasModifier(node, SyntaxKind.ReadonlyKeyword) || ts.isGetAccessor(node),
    isProtected: hasModifier(node, SyntaxKind.ProtectedKeyword),
    isAbstract: hasModifier(node, SyntaxKind.AbstractKeyword),
  }
}
