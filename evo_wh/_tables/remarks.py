"""What reading has to say: notices for the user, and where it differs from an earlier version's."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """`corrections` are part of a run's identity, so each is a fixed phrase that names no file."""

    notices: list[str] = field(default_factory=list)
    corrections: set[str] = field(default_factory=set)

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def corrected(self, how: str) -> None:
        self.corrections.add(how)
