request:
  properties:
    email: { type: email, required: true }
    password: { type: string, required: true, length: { max: 200 } }
