request:
  properties:
    name:
      type: string
      required: true
      length: { max: 80 }
      validators: [{ type: pattern, params: '\S', message: is blank }]
    email: { type: email, required: true }
    password: { type: string, required: true, length: { min: 10, max: 200 } }
