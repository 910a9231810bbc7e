"""Results for people: terminal text, tables, pictures and the HTML page."""
