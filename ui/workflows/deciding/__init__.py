"""What people decide about records: the operator, physicians, and those who ask to be forgotten."""
