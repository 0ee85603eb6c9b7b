"""Changes a user's workbook without ever loading and saving it: only the parts that must change are rewritten."""

from mdvrp_xl.xlsx.writer.atomic_save import Saved, Snapshot, open_in, refuse_if_in_use, snapshot, write_whole
from mdvrp_xl.xlsx.writer.edits import Block, Formula, NewValue, TabEdit
from mdvrp_xl.xlsx.writer.graft import as_file
from mdvrp_xl.xlsx.writer.lock import locked
from mdvrp_xl.xlsx.writer.tabs import check_writable, our_tabs, with_tabs, without_macros, write_tabs
