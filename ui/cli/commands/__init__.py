"""A module for each subcommand, found by its name. Each has a `command`, and imports heavy things late."""
