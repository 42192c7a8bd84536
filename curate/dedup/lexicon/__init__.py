"""Words, numbers and their forms, as the guard reads them."""
