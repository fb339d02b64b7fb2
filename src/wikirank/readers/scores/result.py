"""What a file of names with numbers holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.system.arrow import TEXT, from_numpy, text_array, text_buffers


@dataclass(frozen=True)
class Scores:
    """Pages with a rank or a weight each, in the order of their file."""

    #: An Arrow array of UTF-8 names, each once.
    names: Any
    #: Finite, and from 0 up.
    values: np.ndarray
    #: What was assumed or left out in reading, a phrase each.
    remarks: tuple[str, ...] = ()
    #: Under --rounded: half a unit of each value's last printed digit.
    slack: np.ndarray | None = None

    def slack_of(self, chosen: Any) -> Any:
        return np.zeros_like(self.values[chosen]) if self.slack is None else self.slack[chosen]

    def __len__(self) -> int:
        return len(self.values)

    def as_lines(self) -> bytes:
        """`name TAB value` lines that read back exactly."""
        tab, line_end, nothing = text_array([b"\t", b"\n", b""])
        values = from_numpy(self.values).cast(pa.large_string()).cast(TEXT)
        lines = pc.binary_join_element_wise(self.names, tab, values, line_end, nothing)
        return text_buffers(lines)[0].tobytes()
