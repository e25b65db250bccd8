"""One writer for each format. Each turns a `Description` into a file's content."""
