"""Messages as .eml files, which Outlook and Thunderbird open ready to send."""

import sys
from contextlib import suppress
from pathlib import Path

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.message import Message
from mdvrp_xl.mail.transport import Transport
from mdvrp_xl.model.errors import NO_ROOM
from mdvrp_xl.xlsx.writer import write_whole


class Drafts(Transport):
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
