# The default plugins and settings.
