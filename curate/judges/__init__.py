"""Language models as judges: the panel, the evidence that it sees, and the order in which it sees records."""
