"""The ways in which mail goes out: what they have in common, and the simplest, drafts."""

import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.message import Message
from mdvrp_xl.model.errors import NO_ROOM
from mdvrp_xl.model.progress import ProgressCallback
from mdvrp_xl.xlsx.writer import write_whole


class InDoubt(str):
    """The cause of a failure after which the message may have arrived all the same."""


def in_doubt(cause: str) -> InDoubt:
    return InDoubt(_("{cause}, so the message may not have arrived", cause=cause.rstrip(".")))


class Transport(ABC):
    """A way out for mail: drafts, a mail server or Microsoft 365."""

    place: str  # as the user is told it
    notes: tuple[str, ...] = ()  # what the user should know about mail that did go out

    def open(self, on_progress: ProgressCallback) -> None:  # noqa: B027
        """Gets ready for the first message. Trouble is kept for `deliver` to tell."""

    @abstractmethod
    def deliver(self, message: Message, sender: str) -> dict[str, str]:
        """Sends one message, and returns why it failed, by address."""

    def close(self) -> None:  # noqa: B027
        """Lets go of the connection, after the last message."""


class Drafts(Transport):
    """Writes messages as .eml files, which Outlook and Thunderbird open ready to send."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.place = folder, str(folder)

    def deliver(self, message: Message, sender: str) -> dict[str, str]:
        *earlier, path = (self.folder / f"{message.file_stem(n)}.eml" for n in range(message.revision.number + 1))
        mail = message.compose(sender)
        mail["X-Unsent"] = "1"
        mail["X-Uniform-Type-Identifier"] = "com.apple.mail-draft"  # Apple Mail ignores X-Unsent.
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, mail.as_bytes())
        except OSError as error:
            if error.errno in NO_ROOM:  # No other draft would fare better.
                raise
            reason = _("the draft cannot be written in {folder}: {cause}", folder=self.folder, cause=error.strerror)
            return dict.fromkeys(message.to, reason)
        for outdated in earlier:  # so that nobody sends a route that no longer holds
            with suppress(OSError):
                outdated.unlink()
        if sys.platform == "darwin":
            self.notes = (_("If Apple Mail shows no Send button, choose Send Again in its Message menu."),)
        return {}
