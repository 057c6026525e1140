"""`auto`: the best schedule that the library can find."""

from dataclasses import dataclass

from ivnslib.ivns import VARIANTS
from ivnslib.search import Outcome, Task


@dataclass(frozen=True)
class Auto:
    """The best of the paper's variants."""

    name = "auto"

    def search(self, task: Task) -> Outcome:
        return VARIANTS["RIVNS1"].search(task)
