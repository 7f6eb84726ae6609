export class CountController {
  body(request) {
    return request.body.rows.length
  }

  /** The body has been parsed by now. The rest is parsed when it is first used. */
  read({ query, ip, ctx }) {
    return Boolean(query && ip && ctx.host && ctx.protocol)
  }

  dto(request) {
    return request.dto.rows.length
  }

  files(request) {
    return request.files.file.reduce((sum, file) => sum + file.size, 0)
  }
}
