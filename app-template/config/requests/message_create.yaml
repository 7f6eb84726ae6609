request:
  method: POST
  headers:
    Content-Type: application/json
  dto: message
