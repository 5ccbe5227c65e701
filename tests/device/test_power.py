import pytest

from egmbench.device.cores import Power


def test_the_months_lost_go_by_both_names():
    drawn = Power(clock_hz=1000, running_current_ua=50, months_per_ua=4).drawn(100)
    assert drawn["battery_months_lost"] == drawn["battery_months"] == pytest.approx(20)
