dto:
  name:
    type: name
    required: true
    length: { max: 100 }
  email:
    type: email
    required: true
  message:
    type: string
    required: true
    length: { min: 10, max: 2000 }
  subscribe:
    type: boolean
    default: false
