"""Books, articles and notes as clean prose, a record for each section."""
