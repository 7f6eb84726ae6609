# The default plugins and limits.
