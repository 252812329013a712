"""The scenario file: its keys, and their resolution into a model to assess."""
