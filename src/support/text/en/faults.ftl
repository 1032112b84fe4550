# What can be wrong with a file, a typed value or a message.
