"""The record: all that the planner must remember of a workbook, kept inside it on one hidden tab."""
