"""Looking at records and sources, without their identifiers."""
