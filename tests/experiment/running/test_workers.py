"""The pool by itself, with functions of the standard library as the work."""

import operator
import os
import time
from functools import partial

import pytest

from egmbench.experiment.running.worker import Lost
from egmbench.experiment.running.workers import in_workers


def test_each_piece_is_done_once_and_a_death_costs_one_piece():
    fine, fatal = partial(abs, -1), partial(os._exit, 0)
    pieces = [[fine, fatal, fine], [], [fatal, fatal], *[[fine, fine]] * 20]
    with in_workers(map, [(operator.call, each) for each in pieces], 3, must_fork=True) as steps:
        found = sorted((number, at, isinstance(result, Lost)) for number, at, result, _ in steps)
    assert found == [
        (number, at, piece is fatal)
        for number, each in enumerate(pieces)
        for at, piece in enumerate(each)
    ]


def test_workers_go_on_while_the_command_is_busy(tmp_path):
    tasks = [(os.mkdir, [tmp_path / str(number)]) for number in range(5)]
    with in_workers(map, tasks, 1, must_fork=True):
        deadline = time.monotonic() + 60
        while not (tmp_path / "4").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert len(list(tmp_path.iterdir())) == 5


def test_an_error_in_the_work_reaches_the_command_with_its_traceback():
    with (
        pytest.raises(ValueError, match="seven") as raised,
        in_workers(map, [(int, ["seven"])], 1, must_fork=True) as steps,
    ):
        list(steps)
    assert "in carry_out" in str(raised.value.__cause__)
