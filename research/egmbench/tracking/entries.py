"""A run as MLflow's params, metrics, tags and artifacts, within MLflow's limits.

MLflow refuses some names and cuts values at 5,000 characters. Such a name is therefore changed and
given a short code. The artifacts hold every name and value whole.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

import yaml

from egmbench.evaluation.encoding import FORMAT_VERSION, content_digest, encode
from egmbench.evaluation.results import CONDITIONS, Run
from egmbench.hashing import digest
from egmbench.sensing.events import pooled_detection
from egmbench.settings import as_text, flattened

RUN_FILE = "run.json.gz"
KEY_TAG = "egmbench.key"
RESULTS_TAG = "egmbench.results"
FORMAT_TAG = "egmbench.format_version"
USED_TAG = "egmbench.used_at_ms"
ROWS_TAG = "egmbench.rows"
CONTROL = "control."

Value = TypeVar("Value")

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_LONGEST_VALUE = 5000
_LONGEST_KEY = 100


def key(rows: Sequence[Run]) -> str:
    """The same for every repeat of one configuration, or of these rows, by the same code."""
    keys = [digest(r.label, r.choices, r.settings, r.provenance.get("code_digest")) for r in rows]
    return digest(keys) if keys[1:] else keys[0]


def name(rows: Sequence[Run]) -> str:
    if not rows[1:]:
        return rows[0].name
    swept = dict.fromkeys(key for each in differences(rows) for key in each)
    return f"{rows[0].method}, {len(rows)} settings of {', '.join(swept)}"


def differences(rows: Sequence[Run]) -> list[dict[str, str]]:
    """For each row, the settings that are not the same in all."""
    each = [{k: v for k, v in _named(run).items() if "_target_" not in k} for run in rows]
    return [{k: v for k, v in own.items() if any(o.get(k) != v for o in each)} for own in each]


def params(*rows: Run) -> dict[str, str]:
    """Where rows differ, a param lists their values as a sweep does."""
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for run in rows:
        for setting, text in _named(run).items():
            values[setting][text] = None
    texts = {safe_key(setting): shortened(",".join(each)) for setting, each in values.items()}
    return _set_apart(rows[0], texts)


def _named(run: Run) -> dict[str, str]:
    named = {**run.choices, "method": run.method, **flattened(run.settings)}
    return {setting: as_text(value) for setting, value in named.items()}


def filterable(params: Mapping[str, str]) -> dict[str, str]:
    """A method's params; or a control's conditions, and its name as `control`."""
    if f"{CONTROL}control" not in params:
        return dict(params)
    kept = ("control", "task", *CONDITIONS)
    plain = {name.removeprefix(CONTROL): value for name, value in params.items()}
    return {name: value for name, value in plain.items() if name.startswith(kept)}


def metrics(*rows: Run) -> dict[str, float]:
    """Rows that share a run have their cohort's metrics under the settings that set them apart."""
    if not rows[1:]:
        return _metrics(rows[0])
    values: dict[str, float] = {}
    for run, own in zip(rows, differences(rows), strict=True):
        row = safe_key(" ".join(f"{setting} {text}" for setting, text in own.items()))
        totals = run.cohort_metrics()
        values |= {f"{row}/{metric.name}": totals[metric.name] for metric in run.task.metrics}
    return _set_apart(rows[0], values)


def _metrics(run: Run) -> dict[str, float]:
    """Cohort means, then each record's headline metrics. A NaN would break MLflow's UI."""
    scored = run.having("ok")
    values = {
        **{safe_key(name): value for name, value in run.cohort_metrics().items()},
        "patients": len({result.patient for result in scored}),
        "records": len(scored),
    }
    # These go by two names: the first release's, and that of summary.csv.
    for status in ("skipped", "failed"):
        values[f"records_{status}"] = values[f"{status}_records"] = len(run.having(status))
    detection = pooled_detection([result.metrics for result in scored])
    if detection.get("sensitivity"):
        for name, share in detection.items():
            values[f"detector_pooled_{name}"] = values[f"detector_{name}_pooled"] = share
    for result in [] if run.control else scored:
        for name in (metric.name for metric in run.task.metrics):
            values[f"record/{safe_key(result.record)}/{name}"] = result.metrics[name]
    finite = {name: float(value) for name, value in values.items() if math.isfinite(value)}
    return _set_apart(run, finite)


def tags(*rows: Run) -> dict[str, str]:
    run = next((each for each in rows if each.failed), rows[0])
    failures = (f"{result.record}: {result.reason}" for result in run.having("failed"))
    named = {
        "signal": run.signal_kind,
        "data_fingerprint": run.fingerprint,
        "error": run.error or " ".join(failures),
        **run.provenance,
    }
    return {
        FORMAT_TAG: str(FORMAT_VERSION),
        RESULTS_TAG: digest([(each.error, content_digest(each.results)) for each in rows]),
        **({ROWS_TAG: str(len(rows))} if rows[1:] else {}),
        **({"control": run.control} if run.control else {}),
        **_set_apart(run, {name: shortened(value) for name, value in named.items() if value}),
    }


def artifacts(*rows: Run) -> dict[str, bytes]:
    """config.yaml has a document for each row."""
    settings = (dict(run.settings) for run in rows)
    config = yaml.dump_all(settings, Dumper=_DUMPER, sort_keys=False, allow_unicode=True)
    return {RUN_FILE: encode(rows[0], rows[1:]), "config.yaml": config.encode()}


def _set_apart(run: Run, named: dict[str, Value]) -> dict[str, Value]:
    """A query for methods, by any param, metric or tag, must not find a control."""
    return {CONTROL + name: value for name, value in named.items()} if run.control else named


def shortened(text: str) -> str:
    """The artifacts hold the whole text."""
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"


def safe_key(name: str) -> str:
    """The name if MLflow allows it; else a stand-in that no other name shares."""
    safe = re.sub(r"[^\w. -]|^\.", "_", name, flags=re.ASCII)[:_LONGEST_KEY]
    return name if safe == name else f"{safe}-{digest(name)[:6]}"
