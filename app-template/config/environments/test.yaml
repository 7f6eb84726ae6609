logging:
  level: warning
