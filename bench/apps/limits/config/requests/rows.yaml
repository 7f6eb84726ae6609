request:
  properties:
    rows:
      type: array
      items:
        type: object
        properties:
          id: { type: integer, required: true }
          email: { type: email, required: true }
          note: { type: string, length: { max: 100 } }
