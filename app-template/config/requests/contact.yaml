request:
  method: POST
  dto: message
