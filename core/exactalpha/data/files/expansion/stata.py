"""The long text of a Stata file, where any number of cells may refer to one `strL`."""

import pandas as pd
from pandas.io.stata import StataReader

from exactalpha.data import limits


class CountingStataReader(StataReader):
    """Pandas has no public step between reading the references and copying the text into each cell."""

    _long_text = 0

    def _insert_strls(self, data: pd.DataFrame) -> pd.DataFrame:
        texts = getattr(self, "GSO", {})
        for position, kind in enumerate(self._typlist):
            if kind == "Q":
                for key, count in data.iloc[:, position].value_counts().items():
                    if (length := len(texts.get(str(key), ""))) > limits.SHORT_TEXT:
                        self._long_text += count * length
        limits.check_long_text(self._long_text)
        return super()._insert_strls(data)
