"""The problems found so far, so that all of them can be reported at once."""

from dataclasses import dataclass, field

from mdvrp_xl.model.errors import Diagnostic, InputError


@dataclass
class Log:
    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)

    def error(self, message: str, tab: str = "", cell: str = "") -> None:
        self.errors.append(Diagnostic(message, tab, cell))

    def warn(self, message: str, tab: str = "", cell: str = "") -> None:
        self.warnings.append(Diagnostic(message, tab, cell))

    def add(self, other: "Log") -> None:
        self.errors += other.errors
        self.warnings += other.warnings

    def copy(self) -> "Log":
        return Log(list(self.errors), list(self.warnings))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))
