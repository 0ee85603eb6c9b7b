"""What a job is, what has been said about it, and what follows. Pure functions on typed values, with no workbook."""
