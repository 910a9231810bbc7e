"""The one reader of tables. Every column is used, or named in a note.

`rows` and `workbooks` give cells, `titles` says what a title means, and `table` gives each column
its role. No module outside this package looks at a title.
"""
