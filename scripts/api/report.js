import ts from 'typescript'

/**
 * An API report, parsed. API Extractor numbers names that clash, as in `Command_2`, and the numbers
 * move. So between two reports, a declaration is known by the names that it is exported under, such
 * as `myelin/patterns Command`.
 */
export class Report {
  /** The local name of each export. */
  exports = new Map()
  /** For a local name, the module and the name that it is imported from. */
  #imports = new Map()
  #declarations = new Map()
  #exportedNames = new Map()

  constructor(markdown, { isReleased = false } = {}) {
    const code = /^```ts\n(.*)^```/ms.exec(markdown)?.[1]
    if (!code) throw new Error('An API report has a block of TypeScript, and this has none.')
    const file = ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest, true)
    const [fault] = file.parseDiagnostics
    if (fault)
      throw new Error(
        `The API report does not parse at: ${code.slice(fault.start, fault.start + 80)}`,
      )
    this.isReleased = isReleased
    for (const statement of file.statements) this.#add(statement)
  }

  #add(statement) {
    if (ts.isImportDeclaration(statement)) return this.#addImport(statement)
    if (ts.isModuleDeclaration(statement) && /^myelin(_|$)/.test(statement.name.text))
      return this.#addEntry(statement)
    const nodes = ts.isVariableStatement(statement)
      ? statement.declarationList.declarations
      : [statement]
    for (const node of nodes.filter(({ name }) => name)) {
      this.#declarations.set(node.name.text, [...this.declarationsOf(node.name.text), node])
    }
  }

  #addImport({ importClause: { name, namedBindings }, moduleSpecifier }) {
    const add = (local, original) =>
      this.#imports.set(local.text, `${moduleSpecifier.text} ${original}`)
    if (name) add(name, 'default')
    if (namedBindings?.name) add(namedBindings.name, '*')
    for (const element of namedBindings?.elements ?? [])
      add(element.name, (element.propertyName ?? element.name).text)
  }

  #addEntry(namespace) {
    this.#addExports(namespace.name.text.replace('_', '/').replaceAll('_', '-'), namespace)
  }

  #addExports(owner, namespace) {
    for (const { name, propertyName = name } of namespace.body.statements.flatMap(
      (it) => it.exportClause.elements,
    )) {
      this.exports.set(`${owner} ${name.text}`, propertyName.text)
      this.#exportedNames.set(propertyName.text, [
        ...this.exportedNamesOf(propertyName.text),
        `${owner} ${name.text}`,
      ])
      const isIt = (it) => ts.isModuleDeclaration(it) && it.name.text === propertyName.text
      const inner = namespace.parent.statements.find(isIt)
      if (inner) this.#addExports(`${owner} ${name.text}`, inner)
    }
  }

  /**
   * A name may be a type and a value at once, and a function has one declaration for each overload.
   */
  declarationsOf(local) {
    return this.#declarations.get(local) ?? []
  }

  exportedNamesOf(local) {
    return this.#exportedNames.get(local) ?? []
  }

  /**
   * What a name that the report does not declare stands for: `joi default.Schema`, or a global such
   * as `Promise`.
   */
  originOf(name) {
    const [first, ...rest] = name.split('.')
    return [this.#imports.get(first) ?? first, ...rest].join('.')
  }
}
