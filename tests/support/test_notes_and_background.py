import copy
import pickle
import threading

import pandas as pd
import pytest

from outage_rates import load
from outage_rates.support.background import alongside
from outage_rates.support.notes import labelled, warning, warnings_among
from outage_rates.support.progress import progress_bar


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


def test_work_alongside_gives_its_result_or_its_error():
    with alongside(lambda: 7, False) as one, alongside(lambda: 1 / 0, False) as other:
        assert one() == 7
        with pytest.raises(ZeroDivisionError):
            other()


def test_work_alongside_stops_when_the_main_work_fails():
    steps, begun = [], threading.Event()

    def long():
        with progress_bar() as report:
            for step in range(3000):
                report("Working", None)
                steps.append(step)
                begun.set()
                threading.Event().wait(0.01)

    with pytest.raises(KeyError), alongside(long, False):
        raise KeyError(begun.wait())
    assert 0 < len(steps) < 3000
