"""Finds addresses in an OpenStreetMap file, offline."""

from mdvrp_xl.geocoding.addresses.cache import open_index
from mdvrp_xl.geocoding.addresses.index import AddressIndex, AddressMatch, Precision

__all__ = ["AddressIndex", "AddressMatch", "Precision", "open_index"]
