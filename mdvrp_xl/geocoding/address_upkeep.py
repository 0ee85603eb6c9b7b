"""Keeps the memory of addresses true through the commands that change Customers but look nothing up."""

from collections.abc import Collection, Sequence

from mdvrp_xl.geocoding.address_changes import compare_rows, known_rows, spot
from mdvrp_xl.geocoding.locator import names_a_map
from mdvrp_xl.geocoding.memory import AddressMemory
from mdvrp_xl.model.problem import Located
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.workbook.reader import Lists, Row, read_lists
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import TabEdit


def addresses_after_day(
    book: InputBook, lists: Lists, closed: Collection[Row]
) -> tuple[list[TabEdit], dict[int, Located]]:
    """The edits that forget the closed rows but not their corrections, and by row what History may say in Located."""
    memory, numbers = AddressMemory.of(book), {row.number for row in closed}
    entries = compare_rows((*lists.depot_rows, *lists.customer_rows), memory)
    depots, jobs = entries[: len(lists.depot_rows)], entries[len(lists.depot_rows) :]
    staying = [*depots, *(job for job in jobs if job.row.number not in numbers)]
    memory.rows = known_rows(staying)
    memory.moved = [*memory.moved, *known_rows(job for job in jobs if job.outdated and job.row.number in numbers)]
    memory.learns |= bool(memory.rows)
    located = {job.row.number: job.located for job in jobs if job.located}
    return memory.edits(book), located


def addresses_after_import(book: InputBook, edits: Sequence[TabEdit]) -> list[TabEdit]:
    """More edits, to say that the coordinates which an import brings are neither corrections nor found by us."""
    old = read_lists(book)
    if not any(edit.tab == table.name for edit in edits for table in old.tables.values()):
        return []
    new, memory = read_lists(Preview(book, edits)), AddressMemory.of(book)
    before = compare_rows((*old.depot_rows, *old.customer_rows), memory)
    positions = {(entry.name, spot(entry.row.position)) for entry in before}  # An import may move rows.
    positions |= {(known.name, spot(known.position)) for known in memory.moved}
    after = compare_rows((*new.depot_rows, *new.customer_rows), AddressMemory(known_rows(before), moved=memory.moved))
    editors = {name: TableEditor(table) for name, table in new.tables.items()}
    for entry in after:
        row = entry.row
        if row.position and (entry.name, spot(row.position)) not in positions:
            entry.place(row.position, "given")
            if "located" in row.values:
                editors[row.table.tab.name].set(row.number, "located", None)
    memory.rows = known_rows(after)
    memory.learns |= (bool(memory.rows) and names_a_map(new)) or any(entry.outdated for entry in after)
    cleared = [edit for editor in editors.values() for edit in editor.edits]
    return [*cleared, *memory.edits(book)]
