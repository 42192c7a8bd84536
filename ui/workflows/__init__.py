"""Each use case once, for the command line, the TUI and Python."""
