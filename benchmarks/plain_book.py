"""Saves rows of values as a workbook, for the benchmarks that draw an office."""

from pathlib import Path

from openpyxl import Workbook


def save_tabs(tabs: dict[str, list], path: Path) -> None:
    book = Workbook(write_only=True)
    for name, rows in tabs.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
