"""Results that show as tables in Jupyter."""

import html
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from tmdi._brief import Brief

if TYPE_CHECKING:
    import pandas


class Tabular(Brief, ABC):
    @abstractmethod
    def to_pandas(self) -> "pandas.DataFrame":
        """Return the result as a table, in SI units."""

    def _repr_html_(self) -> str:
        notes = (f"Warning: {note}" for note in getattr(self, "warnings", ()))
        text = "<br>".join(map(html.escape, [f"{self._caption()}; SI units", *notes]))
        table = self.to_pandas().dropna(axis="columns", how="all")
        cells = table.to_html(max_rows=30, max_cols=24, float_format="{:.4g}".format)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{text}</p>{cells}</div>'
