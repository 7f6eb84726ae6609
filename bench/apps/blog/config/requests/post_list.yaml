request:
  properties:
    status: { type: string, required: true, enum: [draft, published] }
    after: { type: integer, required: true, range: { min: 0 } }
    limit: { type: integer, required: true, range: { min: 1, max: 100 } }
