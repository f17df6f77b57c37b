"""Reading text, and splitting it into tokens and joining it again."""
