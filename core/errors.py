"""Everything the core raises on purpose."""


class PathError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class UnreachableError(PathError):
    """Impassable cells separate the start from the end."""

    def __init__(self) -> None:
        super().__init__(
            "No path exists: impassable cells separate the start from the end. "
            "Move a terminal, or give values to the cells between them."
        )


class CancelledError(Exception):
    """The caller asked for the work to stop."""
