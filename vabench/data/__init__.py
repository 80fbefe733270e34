"""From a file or a table to measurements: the roles of columns, folds, and notes on rows."""
