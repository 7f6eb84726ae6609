request:
  properties:
    title:
      type: string
      required: true
      length: { max: 120 }
      validators: [{ type: pattern, params: '\S', message: is blank }]
    body: { type: string, required: true, length: { min: 10, max: 20000 } }
    tags: { type: string, length: { max: 100 }, description: 'Names, with commas between them' }
