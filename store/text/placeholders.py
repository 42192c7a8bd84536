"""What stands in a text where an identifier was."""

PLACEHOLDER = r"\[(NAME|HOSPITAL|ADDRESS|PHONE|EMAIL|HANDLE|ID|DATE)_([0-9]{1,6})\]"
