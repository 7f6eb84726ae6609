// TypeScript sources import each other by the names they have once compiled.
module.exports = (request, options) => {
  try {
    return options.defaultResolver(request, options)
  } catch (error) {
    if (!request.startsWith('.') || !request.endsWith('.js')) throw error
    return options.defaultResolver(request.replace(/\.js$/, '.ts'), options)
  }
}
