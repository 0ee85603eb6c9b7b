"""A PNG on a tab. openpyxl's own pictures have no name or alternative text, and can be saved only once."""

import struct

from openpyxl.drawing.fill import Blip
from openpyxl.drawing.geometry import PresetGeometry2D
from openpyxl.drawing.image import Image
from openpyxl.drawing.picture import PictureFrame
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D

from mdvrp_xl.xlsx import PICTURE_NAME
from mdvrp_xl.xlsx.writer.markup import storable

_EMU_PER_POINT = 12700
_FIRST_ID = 1000  # Charts on the same tab count from 1.


def png_size(png: bytes) -> tuple[int, int]:
    """Width and height in pixels."""
    return struct.unpack_from(">II", png, 16)


class Picture(Image):
    format = "png"

    def __init__(
        self,
        png: bytes,
        number: int,
        alt: str,
        cell: tuple[int, int],
        offset: tuple[float, float],
        size: tuple[float, float],
    ) -> None:
        """`cell` is a row and a column. `offset` and `size` are points across and down."""
        self._png = png
        frame = PictureFrame()
        about = frame.nvPicPr.cNvPr
        about.id, about.name, about.descr = _FIRST_ID + number, f"{PICTURE_NAME}{number}", storable(alt)
        frame.blipFill.blip = Blip()
        frame.spPr.prstGeom, frame.spPr.ln = PresetGeometry2D(prst="rect"), None
        across, down, width, height = (round(points * _EMU_PER_POINT) for points in (*offset, *size))
        corner = AnchorMarker(col=cell[1] - 1, colOff=across, row=cell[0] - 1, rowOff=down)
        self.anchor = OneCellAnchor(_from=corner, ext=XDRPositiveSize2D(width, height), pic=frame)

    def _data(self) -> bytes:
        return self._png
