"""`compare`: several methods on the same beats."""

from pathlib import Path

from egmbench.experiment.commands.run import carry_out
from egmbench.experiment.config.python_request import python_request
from egmbench.reports.cohort.comparison import Comparison


def compare(
    *overrides: str,
    multirun: bool = False,
    config_dir: str | Path | None = None,
    **settings: object,
) -> Comparison:
    """Run every method in `methods` on the same beats, store the runs, and write the report.

    Parameters
    ----------
    *overrides
        Settings as on the command line, such as "dataset=mitdb" or "frontend.bits=8".
    multirun
        Whether a list of values, as in "frontend.bits=6,8", makes a sweep. It is the `-m` flag.
    config_dir
        A folder with your own config files and code.
    **settings
        Further settings as keywords, such as `methods=["cwa", "bam"]`. Estimators of your own
        go in a dict, as in `methods={"mine": Method(features, classifier), "cwa": "cwa"}`.

    Returns
    -------
    Comparison
        The tables as data frames, and the paths of the files that were written.

    Raises
    ------
    EgmbenchError
        If a setting is wrong, or nothing gave a result. A failure on some records is a warning.

    Examples
    --------
    >>> found = egmbench.compare("dataset.patients=3", methods=["cwa", "bam"])
    >>> sorted(found.summary.method)
    ['bam', 'cwa']
    """
    with python_request("compare", overrides, settings, multirun, config_dir) as asked:
        return carry_out(asked)
