"""Records that models write: questions from books, and preference pairs."""
