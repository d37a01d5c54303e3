"""The errors that a user is meant to read. Each names a cause and a cure."""

from __future__ import annotations

from collections.abc import Sequence

_MOST_NAMED = 10


class GeosteinerError(Exception):
    """Base of all errors that are no fault of the program."""

    exit_code = 2


class InputError(GeosteinerError, ValueError):
    """A file, a value or a mix of options cannot be used."""


class InfeasibleError(GeosteinerError):
    """What was demanded cannot be met."""

    exit_code = 3


class NoPlanInTimeError(GeosteinerError):
    """The run ended before any plan met the limits, and none was proved impossible."""

    exit_code = 4


class UnservedError(InfeasibleError):
    """Required vertices that no tree can serve.

    A solver knows them only by number. The caller, who knows what the user calls them, raises
    `named(...)` in its place.
    """

    def __init__(self, vertices: Sequence[int], cause: str) -> None:
        super().__init__(list(vertices), cause)
        self.vertices = list(vertices)
        self.cause = cause

    def __str__(self) -> str:
        return str(self.named("vertex", "vertices", self.vertices))

    def named(self, one: str, many: str, labels: Sequence[object]) -> InfeasibleError:
        """The same error, with the user's nouns and labels."""
        noun = one if len(labels) == 1 else many
        return InfeasibleError(f"required {noun} {listing(labels)} {self.cause}")


def listing(items: Sequence[object]) -> str:
    """The first few items, for a message."""
    shown = ", ".join(str(item) for item in items[:_MOST_NAMED])
    rest = len(items) - _MOST_NAMED
    return f"{shown} and {rest:,} more" if rest > 0 else shown
