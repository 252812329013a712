"""What the messages about bad input share."""

import pytest

from tdfatigue.errors import suggest


@pytest.mark.parametrize("written", ["tp_swell_s", "Swell_Tp_s", "swell_tp"])
def test_a_suggestion_keeps_the_kind_of_period(written):
    assert suggest(written, ["swell_tz_s", "swell_tp_s", "tp_s"]) == "Did you mean 'swell_tp_s'?"
