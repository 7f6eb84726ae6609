request:
  properties:
    name: { type: string, required: true, length: { max: 80 } }
    email: { type: email, required: true }
    password: { type: string, required: true, length: { min: 10, max: 200 } }
