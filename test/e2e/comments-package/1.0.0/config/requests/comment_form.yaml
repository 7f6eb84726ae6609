request:
  properties:
    body: { type: string, required: true, length: { min: 3, max: 500 } }
