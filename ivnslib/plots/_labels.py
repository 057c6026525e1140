"""What is written on a job's bar, or beside its row when the bar is too short."""

from collections.abc import Sequence
from typing import Any

from matplotlib.text import Text

from ivnslib._units import Time, plain, show

SMALL = 7  # points
_DIGIT = 0.64 * SMALL  # the width of one small digit

Box = list[tuple[float, float]]  # the corners of a bar, in order


class JobLabel(Text):
    """The fullest wording that fits in a bar. It is chosen when the figure's layout is final."""

    def __init__(self, name: str, time: str, box: Box, last: str) -> None:
        (left, top), (right, bottom) = self._corners = box[0], box[2]
        style: Any = {"ha": "center", "va": "center", "color": "black", "parse_math": False}
        super().__init__((left + right) / 2, (top + bottom) / 2, time, linespacing=1, **style)
        self.set_in_layout(False)
        name, last = printable(name), printable(last)
        # Each wording has its size and its angle. `last`, the time or the name, is the last to go.
        self._wordings = [(f"{name}: {time}", 8, 0), (f"{name}\n{time}", SMALL, 0)]
        for letters in (40, 24, 16, 11, 8, 6, 4):
            if letters < len(name):
                self._wordings.append((f"{name[: letters - 1]}…\n{time}", SMALL, 0))
        self._wordings += [(last, 8, 0), (last, SMALL, 0), (last, SMALL, 90)]

    def draw(self, renderer: Any) -> None:
        first, second = self.get_transform().transform(self._corners)
        width, height = abs(second - first)
        point = renderer.points_to_pixels(1)
        for text, size, angle in self._wordings:
            letters = max(map(len, text.split("\n")))
            if angle == 0 and letters * 2.5 * point > width:
                continue  # hopeless, and measuring is slow
            self.set_text(text)
            self.set_fontsize(size)
            self.set_rotation(angle)
            extent = self.get_window_extent(renderer)
            margin = 0 if angle else point * (2 if size == SMALL else 6)
            if extent.width + margin <= width and extent.height <= height:
                super().draw(renderer)
                return
        self.set_text("")


def printable(name: str) -> str:
    """A name on one line."""
    return "".join(letter if letter.isprintable() else " " for letter in name[:200])


def brief(time: Time) -> str:
    """A time, cut to four digits if it has a long fraction."""
    text = show(time)
    if isinstance(time, float) and len(text) > 8 and not time.is_integer():
        return f"≈{plain(time):.4g}" if abs(time) < 1000 else f"≈{time:.0f}"
    return text


def has_room(time: str, width: float, height: float) -> bool:
    """Whether a bar of this many points can hold its time, lying or standing."""
    length = len(time) * _DIGIT
    return length + 2 <= width or (length <= height and width >= SMALL + 0.5)


def short_jobs(times: Sequence[str]) -> str:
    """The note beside a row, on the jobs at its end that have no room for their times."""
    listed = ", ".join(times)
    if len(listed) <= 16 or len(times) == 1:
        return f"… {listed}"
    return f"… {len(times)} jobs ≤ {times[0]}"
