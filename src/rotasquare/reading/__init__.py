"""From a file to a problem: bytes become sheets, a sheet a table, and a table answers in some layout."""
