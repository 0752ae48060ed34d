"""Notices when pivots come back to a basis."""


class CycleWatch:
    """Brent's test, on a hash of the basis."""

    def __init__(self) -> None:
        self._signature = self._landmark = self._pivots = 0

    def has_returned(self, entering: int, leaving: int) -> bool:
        self._signature ^= hash((entering, 0.5)) ^ hash((leaving, 0.5))
        if self._signature == self._landmark:
            return True
        self._pivots += 1
        if not self._pivots & (self._pivots - 1):
            self._landmark = self._signature
        return False
