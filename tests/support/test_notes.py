import copy
import pickle

import pandas as pd

from outage_rates import load
from outage_rates.support.notes import labelled, warning, warnings_among


def test_a_warning_is_the_released_string_and_keeps_its_level():
    starts = pd.date_range("2020-01-01 10:00", periods=60)
    counts = load(pd.DataFrame({"line": ["", *["A-B"] * 59], "start": starts}), skip_bad_rows=True)
    for notes in (
        copy.deepcopy(counts).audit.notes,
        pickle.loads(pickle.dumps(counts)).audit.notes,
    ):
        (sentence,) = warnings_among(notes)
        assert sentence.startswith("Bad rows were set aside")
        assert f"Warning: b{sentence[1:]}" in notes


def test_the_level_does_not_depend_on_the_words():
    assert labelled("Warning: lights.csv was read.") == "Note: Warning: lights.csv was read."
    assert warnings_among(["Warning: no", warning("log.csv is odd.")]) == ["log.csv is odd."]
