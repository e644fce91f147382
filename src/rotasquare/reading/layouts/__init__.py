"""One module for each way in which wishes are laid out in a table."""
