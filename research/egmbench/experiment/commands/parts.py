"""`make_method`, `load_recording` and `load_beats`: the parts of a run, for a notebook."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.split_record import Beats, Part
from egmbench.experiment.config.build import build_setup
from egmbench.experiment.config.configuration import compose
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.sources import search_path_restored, users_modules
from egmbench.methods.method import Method
from egmbench.recordings.recording import Recording

Folder = str | Path | None


@search_path_restored()
def make_method(*overrides: str, config_dir: Folder = None, **settings: object) -> Method:
    """The unfitted scikit-learn estimator that a run with these overrides would use.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as `"method=bam"`.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot.

    Returns
    -------
    Method
        Its `fit` takes the windows that `load_beats` gives for the same overrides.

    Examples
    --------
    >>> import egmbench
    >>> egmbench.make_method("features.bin_samples=6", method="bam").features.bin_samples
    6
    """
    configuration = compose(with_keywords(overrides, settings), config_dir)
    method = build_setup(configuration).method
    # It may import a neighbour only when it is fitted, and by then the folder has left sys.path.
    for module in users_modules(configuration.settings):
        with suppress(Exception):
            import_module(module)
    return method


@search_path_restored()
def load_beats(
    *overrides: str, record: str, config_dir: Folder = None, **settings: object
) -> Beats:
    """One record's beats, split and cut as a run with these overrides would have them.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as `"protocol=few_shot"`.
    record
        The record's name.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot.

    Returns
    -------
    Beats
        Its parts are `fit`, `validation` (also called `confirmation`), `test`, and `others` for
        the beats of neither class. Each has `windows`, `abnormal`, `labels`, `times_s` and
        `intervals_ms`. The windows are what the method's estimator takes: counts of the
        analogue-to-digital converter, with any margin in which the method searches for the best
        fit. For a method that reads timing, each row ends with the beat's interval.

    Examples
    --------
    >>> import egmbench
    >>> beats = egmbench.load_beats(method="lwt_roc", record="v01")
    >>> method = egmbench.make_method(method="lwt_roc").fit(beats.fit.windows, beats.fit.abnormal)
    >>> method.score(beats.test.windows, beats.test.abnormal) > 0.9
    True
    """
    setup, name = _for_record(record, with_keywords(overrides, settings), config_dir)
    beats = setup.beats(setup.prepare(setup.sense(setup.dataset.labelled(name))))
    # So that `make_method` with the same overrides takes the windows as they are.
    parts = {name: part for name, part in vars(beats).items() if isinstance(part, Part)}
    rows = {name: replace(part, windows=setup.method.inputs(part)) for name, part in parts.items()}
    return replace(beats, **rows)


@search_path_restored()
def load_recording(
    *overrides: str, record: str, config_dir: Folder = None, **settings: object
) -> Recording:
    """One record's continuous signal and its labels, as the data set gives them.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as `"dataset=mitdb"`.
    record
        The record's name.
    config_dir
        A folder with your own YAML files and code.
    **settings
        The same as `overrides`, for keys without a dot.

    Returns
    -------
    Recording
        It has `signal_mv` and `rate_hz`, the annotated beats as `beat_times_s` and `beat_labels`,
        and the rhythms as `spans`, each with `start_s`, `end_s` and `label`.

    Examples
    --------
    >>> import egmbench
    >>> egmbench.load_recording(record="v01").spans[0].label
    'sinus'
    """
    setup, name = _for_record(record, with_keywords(overrides, settings), config_dir)
    return setup.dataset.labelled(name)


def _for_record(
    record: str, overrides: Sequence[str], config_dir: Folder
) -> tuple[BeatsSetup, str]:
    chosen = with_keywords(overrides, {"dataset.records": [str(record)]})
    setup = build_setup(compose(chosen, config_dir))
    setup.dataset.prepare()
    (name,) = setup.dataset.record_names()
    return setup, name
