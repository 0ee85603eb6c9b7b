"""Renames a tab, and whatever refers to it follows. As in Excel, a name inside a text, as for INDIRECT, does not.

Parts are changed as text, since a user's tab may be too large for a tree, and VML is not always well-formed.
"""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Callable, Collection, Iterable
from html import unescape
from urllib.parse import quote, unquote
from xml.sax.saxutils import escape, quoteattr

from mdvrp_xl.xlsx.archive import TabList
from mdvrp_xl.xlsx.writer.atomic_save import Snapshot
from mdvrp_xl.xlsx.writer.package import Package

# The elements whose text may refer to a tab: in cells, rules, names, tables, charts, controls and properties.
_FORMULAS = r"f|formula[12]?|definedName|(?:calculatedColumn|totalsRow)Formula|sqref|Fmla\w+|lpstr"
_FORMULA_ATTRIBUTES = {
    "hyperlink": ("location",),
    "cfvo": ("val",),
    "sp": ("textlink",),
    "formControlPr": ("fmlaGroup", "fmlaLink", "fmlaRange", "fmlaTxbx"),
    "controlPr": ("linkedCell", "listFillRange"),
}
_TITLE_ATTRIBUTES = {
    "sheet": "name",
    "worksheetSource": "sheet",
    "rangeSet": "sheet",
    "dataRef": "sheet",
    "webPublishItem": "sourceObject",
}
_MAY_LEAD_OUT = ("hyperlink", "worksheetSource", "rangeSet", "dataRef")  # With an r:id, they mean another file's tab.
_ELEMENT = re.compile(
    rf"(?P<start><(?:\w+:)?(?P<name>{'|'.join((_FORMULAS, *_FORMULA_ATTRIBUTES, *_TITLE_ATTRIBUTES))}|Relationship))"
    r"""(?P<attributes>(?:\s+[\w:]+\s*=\s*(?:"[^"]*"|'[^']*'))*)(?P<end>\s*/?>)(?P<text>[^<]*)"""
)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*("[^"]*"|'[^']*')""")
_PIVOT_CHART = re.compile(r"(<(?:\w+:)?pivotSource>\s*<(?:\w+:)?name>(?:\[[^\]<]*\])?)([^<]*)(![^<!]*<)")
_TOKEN = re.compile(
    r"""
    "[^"]*"                     # a text
    | \[\d+\][\w.:]*!           # a tab of another workbook
    | \[(?:'.|[^\]'])*\]        # a column of a table
    | '(?P<quoted>(?:[^']|'')*)'!
    | (?P<plain>[\w.]+(?::[\w.]+)?)!
    | [\w.]+
    """,
    re.VERBOSE,
)


def with_tab_renamed(original: Snapshot, old: str, new: str) -> Snapshot:
    """Returns the workbook with one tab renamed. No tab may have the new name yet."""
    package = Package(original.content, original.path.name)
    renaming = _Renaming(old, new, (tab.title for tab in TabList(package).tabs))
    word = max(re.findall(r"[a-z0-9]*", old.lower()), key=len)  # XML and URLs spell it as it is
    for part in package.parts:
        if part.lower().endswith((".xml", ".rels", ".vml")) and not part.lower().startswith("customxml/"):
            content = package.raw(part)
            encoding = {BOM_UTF16_LE: "utf-16-le", BOM_UTF16_BE: "utf-16-be"}.get(content[:2], "utf-8")
            if word.encode(encoding) in content.lower():
                xml = content.decode(encoding, "surrogateescape")
                if (renamed := renaming.in_part(xml)) != xml:
                    package.put(part, [renamed.encode(encoding, "surrogateescape")])
    return original.with_content(package.to_bytes())


class _Renaming:
    def __init__(self, old: str, new: str, titles: Iterable[str]) -> None:
        self._old, self._new, self._titles = old.casefold(), new, {title.casefold() for title in titles}

    def in_part(self, xml: str) -> str:
        xml = _PIVOT_CHART.sub(lambda found: found[1] + _in_text(found[2], self._title) + found[3], xml)
        return _ELEMENT.sub(self._element, xml)

    def _element(self, found: re.Match[str]) -> str:
        name, attributes, text = found["name"], found["attributes"], found["text"]
        if name == "lpstr":
            text = _in_text(text, lambda entry: self._formula(self._title(entry)))
        elif re.fullmatch(_FORMULAS, name):
            text = _in_text(text, self._formula)
        elif name == "Relationship":
            attributes = _in_attributes(attributes, ["Target"], self._link)
        elif name in _MAY_LEAD_OUT and any(key.endswith(":id") for key, _value in _ATTRIBUTE.findall(attributes)):
            return found[0]
        elif name in _TITLE_ATTRIBUTES:
            attributes = _in_attributes(attributes, [_TITLE_ATTRIBUTES[name]], self._title)
        else:
            attributes = _in_attributes(attributes, _FORMULA_ATTRIBUTES[name], self._formula)
        return found["start"] + attributes + found["end"] + text

    def _title(self, title: str) -> str:
        return self._new if title.casefold() == self._old else title

    def _link(self, target: str) -> str:
        """Renames the tab in the link of a shape or a picture to a place in this workbook."""
        if not target.startswith("#") or (renamed := self._formula(unquote(target))) == unquote(target):
            return target
        return renamed if target == unquote(target) else quote(renamed, safe="#'!$:()")

    def _formula(self, formula: str) -> str:
        return _TOKEN.sub(self._reference, formula)

    def _reference(self, token: re.Match[str]) -> str:
        before, titles = "", (token["plain"] or (token["quoted"] or "").replace("''", "'")).split(":")
        if len(titles) == 2 and titles[0].casefold() not in self._titles:
            if token["quoted"]:  # a run of tabs in another workbook
                return token[0]
            before = titles.pop(0) + ":"  # the first corner, as in History!A1:History!A9
        if (renamed := list(map(self._title, titles))) == titles:
            return token[0]
        return before + "'" + ":".join(renamed).replace("'", "''") + "'!"


def _in_text(xml: str, change: Callable[[str], str]) -> str:
    text = unescape(xml)
    return xml if (changed := change(text)) == text else escape(changed)


def _in_attributes(xml: str, keys: Collection[str], change: Callable[[str], str]) -> str:
    def attribute(found: re.Match[str]) -> str:
        value = unescape(found[2][1:-1])
        if found[1] not in keys or (changed := change(value)) == value:
            return found[0]
        return f"{found[1]}={quoteattr(changed)}"

    return _ATTRIBUTE.sub(attribute, xml)
