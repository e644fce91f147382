"""One summary of a result, and its views: terminal, JSON, CSV, workbook and HTML."""
