"""Step through a search: in a notebook, in a page of its own, or as still pictures."""

from ivnslib.widgets._snapshot import snapshot
from ivnslib.widgets._stepper import Stepper

__all__ = ["Stepper", "snapshot"]
