"""What the rule passes are made of: repairs, signs of junk and of harm, and term lists."""
