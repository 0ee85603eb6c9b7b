"""The computer's clock, as a test sets it."""

import re
import sys
from datetime import date, datetime, time
from pathlib import Path

_ASKS = re.compile(r"\b(date)\.today\(|\b(datetime)\.now\(")


class _Posing(type):
    def __instancecheck__(cls, value):
        return isinstance(value, cls.__base__)

    def __call__(cls, *arguments, **options):
        return cls.__base__(*arguments, **options)


class Clock:
    """Stands in for `date.today` and `datetime.now`, in each of our loaded modules that calls them."""

    def __init__(self, monkeypatch):
        self.now = datetime.now()
        now = staticmethod(lambda zone=None: self.now.astimezone(zone) if zone else self.now)
        posing = {
            "date": _Posing("date", (date,), {"today": staticmethod(lambda: self.now.date())}),
            "datetime": _Posing("datetime", (datetime,), {"now": now, "combine": datetime.combine}),
        }
        for module in [module for name, module in sys.modules.items() if name.startswith("mdvrp_xl.")]:
            for call in _ASKS.finditer(Path(module.__file__).read_text("utf-8")):
                monkeypatch.setattr(module, call[call.lastindex], posing[call[call.lastindex]])

    def set(self, day, hour="07:30"):
        self.now = datetime.combine(day, time.fromisoformat(hour))
