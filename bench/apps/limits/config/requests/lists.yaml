request:
  properties:
    ids: { type: array, items: { type: integer } }
    emails: { type: array, items: { type: email } }
    options: { type: array, items: { type: object, properties: { name: { type: string } } } }
    free: { type: object }
