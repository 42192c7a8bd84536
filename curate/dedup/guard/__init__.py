"""Whether two texts differ in anything that matters."""
