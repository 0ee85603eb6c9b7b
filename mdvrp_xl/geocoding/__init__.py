"""Finds coordinates for the addresses in a workbook, in a map file."""
