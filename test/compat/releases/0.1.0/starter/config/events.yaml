listeners:
  user_signed_up: { class: SendWelcome, queued: true }
