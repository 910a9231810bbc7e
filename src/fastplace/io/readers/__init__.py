"""One reader for each format. Each fills a `Draft`."""
