"""What a search for an address gives."""

from typing import Literal, NamedTuple

from mdvrp_xl.model.problem import LatLon

Precision = Literal["house", "street", "town"]


class AddressMatch(NamedTuple):
    position: LatLon
    precision: Precision
    label: str  # typed as the address, it finds this match alone
