export class CountController {
  body(request) {
    return request.body.rows.length
  }

  dto(request) {
    return request.dto.rows.length
  }

  files(request) {
    return request.files.file.reduce((sum, file) => sum + file.size, 0)
  }
}
