"""From bytes to sheets of text cells, whatever the format."""
