"""Zips, sheets and cells: reads and changes Excel files, and knows nothing of planning."""
