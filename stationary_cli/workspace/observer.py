"""The interface through which a trace follows the paper's path."""

from typing import Protocol

from ..forms.scaling import Scaling
from ..steps.complementary import Path
from ..steps.elimination import Eliminated


class Observer(Protocol):
    """Follows the path. Each attempt begins anew."""

    whole_path: bool
    """Whether to go on past a stationary point, to the last ray."""

    def begin(self) -> None: ...
    def start(self, system: Eliminated, path: Path, scaling: Scaling) -> None: ...
    def pivot(self, row: int, driving: int, blocking: int) -> None: ...
    def stationary(self) -> None: ...
    def ray(self) -> None: ...
