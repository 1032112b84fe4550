# The lines of the log of changes.
