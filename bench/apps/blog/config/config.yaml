# The default plugins and settings. DATABASE_URL turns the ORM on.
