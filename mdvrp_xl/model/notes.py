"""What Summary notes about a plan. The workbook keeps these facts, so teams and jobs go by their IDs."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mdvrp_xl.model.plan import Expected


class JobChange(NamedTuple):
    kind: Literal["added", "dropped", "moved", "cancelled", "held", "skipped"]
    job: str
    old_team: str
    new_team: str = ""
    start: int = 0
    urgency: Literal["priority", "due", "regular"] = "regular"
    waits_for: str = ""  # the first for whose sake it comes off


class PlanChanges(NamedTuple):
    jobs: tuple[JobChange, ...]
    reordered_teams: tuple[str, ...]
    changed_teams: tuple[str, ...]


class Overrun(NamedTuple):
    team: str
    job: str
    until: int


@dataclass(frozen=True)
class WhatIfNote:
    """How many more customers of each kind overtime would serve, or one more team like `team` at `depot`."""

    priority: int
    due: int
    served: int
    overtime: int
    team: str = ""
    depot: str = ""
    booked: int = 0
    important: int = 0
    deadlines: int = 0  # how many more are met


@dataclass(frozen=True)
class FirmNote:
    """What to expect of the day under firm delay protection."""

    expected: Expected


@dataclass(frozen=True)
class Proof:
    """A bound on the day.

    No plan that is as good on the objective's first five terms serves more than `most_servable`.
    """

    most_servable: int | None  # None if the day is too big, or the time ran out
    too_big: bool = False


@dataclass(frozen=True)
class ChoiceNote:
    """The jobs that wait were chosen by what each would cost the coming days."""

    waiting: int


@dataclass(frozen=True)
class EditNote:
    """What the dispatcher's edits in Routes changed. The figures are the differences to the plan before."""

    changes: PlanChanges
    served: int
    travel: int
    km: float
    windows_broken: int = 0  # of those that were sent and held before
    deadlines_missed: int = 0
    made_late: tuple[str, ...] = ()  # the planned jobs that met their deadlines before, and now do not


@dataclass(frozen=True)
class NoEditsNote:
    inputs_changed: bool


@dataclass(frozen=True)
class ReplanNote:
    at: int
    changes: PlanChanges
    retimed_teams: tuple[str, ...]
    from_edits: bool
    assumed_done: tuple[str, ...]
    assumed_started: tuple[str, ...]
    done_off_route: tuple[str, ...]
    retried: tuple[str, ...]
    overruns: tuple[Overrun, ...]


@dataclass(frozen=True)
class TextNote:
    """A note from a workbook of the first release, which kept sentences."""

    title: str
    lines: tuple[str, ...]
    about_edits: bool


Note = WhatIfNote | FirmNote | Proof | ChoiceNote | EditNote | NoEditsNote | ReplanNote | TextNote


class WorkAtRisk(NamedTuple):
    edits: bool
    replan: bool
    night: bool = False  # the plan is of an earlier date than the new one, and its shifts still run


def is_about_edits(note: Note) -> bool:
    return isinstance(note, EditNote) or (isinstance(note, TextNote) and note.about_edits)
