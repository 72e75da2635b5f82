"""What reading has to say: notices for the user, and where it differs from an earlier version's."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """What all the tables of one input share.

    Attributes:
        corrections: Part of a run's identity, so each is a fixed phrase that names no file.
        units: The unit that numbers came with, by what they measure, such as `weight`.
        padded: For a number, the code that a sheet's format shows it as, such as 00123 for 123.
    """

    notices: list[str] = field(default_factory=list)
    corrections: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)
    padded: dict[str, str] = field(default_factory=dict)
    guessed_code_page: bool = False

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def corrected(self, how: str) -> None:
        self.corrections.add(how)
