request:
  properties:
    page: { type: integer, default: 1, range: { min: 1 } }
    tag: { type: string, length: { min: 1, max: 200 } }
