"""One record's fitted method, or its whole device, written as C."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from egmbench.device.cores import EmulatedCore
from egmbench.device.toolchain import DeviceError
from egmbench.errors import ConfigError, IneligibleRecord
from egmbench.evaluation.across_patients import NormalOnly
from egmbench.evaluation.beats.setup import BeatsSetup
from egmbench.evaluation.beats.streaming import checked_chain
from egmbench.evaluation.cohort import Evaluation
from egmbench.evaluation.episodes.rule_code import RuleCode
from egmbench.evaluation.episodes.setup import EpisodesSetup
from egmbench.evaluation.episodes.unit import ChannelUnit
from egmbench.evaluation.results import measured
from egmbench.evaluation.seeding import seeded_globals
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import Configuration, compose
from egmbench.experiment.config.overrides import with_keywords
from egmbench.experiment.config.sources import search_path_restored
from egmbench.experiment.config.tasks import primary_config
from egmbench.experiment.running.dispatch import progress_console
from egmbench.experiment.running.plan import plan_all
from egmbench.experiment.running.scheduler import fit_for
from egmbench.files import plain_name, write_atomically
from egmbench.methods.c_program import method_files, self_test_files, shots_to_learn
from egmbench.methods.method import Method
from egmbench.recordings.dataset import Dataset
from egmbench.recordings.recording import Recording
from egmbench.reports.replay.rule_wording import withheld_while
from egmbench.sensing.frontend import Frontend
from egmbench.sensing.lean import LeanFrontend
from egmbench.sensing.sensed_beats import LONGEST_INTERVAL_MS
from egmbench.settings import as_text, first_few
from egmbench.therapy.settings import Pacemaker
from egmbench.therapy.track import VENTRICULAR


@dataclass(frozen=True, kw_only=True)
class Export:
    """What `export` wrote.

    Attributes
    ----------
    folder, files
        Where the C is.
    notes
        The lines that head the C header.
    figures
        The record's metrics, as in patients.csv, and those of the C on an emulated core.
    cpu
        The emulated core, if one was chosen.

    Examples
    --------
    >>> done = egmbench.export(method="bam", record="v01")
    >>> "egm_method.c" in [file.name for file in done.files]
    True
    """

    folder: Path
    files: tuple[Path, ...]
    notes: dict[str, str]
    figures: dict[str, float]
    cpu: str | None = None


@search_path_restored()
def export(*overrides: str, config_dir: str | Path | None = None, **settings: object) -> Export:
    """Fit a method to one `record` as a run would, and write it as C under `<output_dir>/export/`.

    With a `therapy`, the whole device of a replay is written as one unit. With an emulated `core`,
    the C is also run on the record and compared with Python.

    Parameters
    ----------
    *overrides
        Settings as they are typed on the command line, such as ``"frontend.bits=8"``.
    config_dir
        A folder with your own YAML files and Python modules.
    **settings
        Top-level settings, such as ``record="v01"``.

    Returns
    -------
    Export
        The files, and what was measured.

    Examples
    --------
    >>> done = egmbench.export(method="bam", record="v01")
    >>> done.folder.name
    'synthetic_ventricular-v01-bam'
    """
    overrides = tuple(with_keywords(overrides, settings))
    configuration = compose(overrides, config_dir, primary_config("export", overrides))
    setup = build_evaluation(configuration)
    record = _chosen_record(setup.dataset, configuration.execution.record)
    try:
        recording = setup.dataset.labelled(record)
        if isinstance(setup, EpisodesSetup):
            return _export_device(configuration, setup, recording)
        assert isinstance(setup, BeatsSetup)
        return _export_method(configuration, setup, recording)
    except IneligibleRecord as error:
        raise IneligibleRecord(
            f"Record {record} cannot be fitted. {error} Choose another record or protocol."
        ) from error


def _export_method(configuration: Configuration, setup: BeatsSetup, recording: Recording) -> Export:
    assert setup.costing is not None
    prepared = setup.prepare(setup.sense(recording))
    fold = _fit(configuration, recording) if setup.across_patients else None
    with seeded_globals(setup.seed, recording.name):
        beats = setup.beats(prepared)
        method = setup.fitted(beats, fold)

    notes = _notes(configuration, setup, setup.frontend, recording) | _notes_on_use(setup, method)
    files = method_files(method, notes)
    files |= self_test_files(method, method.inputs(beats.shown(beats.test)[0]), setup.frontend.bits)
    if chain := setup.costing.chain(method, prepared):
        files |= chain.files()
    done = _written(configuration, setup.costing.core, recording, files, notes)

    metrics, core = setup.assess(prepared, beats, method).metrics, setup.costing.core
    if chain and isinstance(core, EmulatedCore):
        metrics |= checked_chain(core, chain, method, recording, beats.test)
    return replace(done, figures=metrics)


def _export_device(
    configuration: Configuration, setup: EpisodesSetup, recording: Recording
) -> Export:
    therapy, reader = setup.device.therapy, setup.readers[VENTRICULAR]
    RuleCode.of(setup.device.rule, therapy, reader.frontend.rate_hz)  # refuses before any fit
    record, fits = setup.sense(recording), _fit(configuration, recording)
    with seeded_globals(setup.seed, recording.name):
        result = replace(setup, core=None).evaluate(record, fits)
        device = setup.as_c(record, fits, setup.readings(record, fits))

    notes = _notes(configuration, setup, reader.frontend, recording)
    if setup.misuse:
        notes["warning"] = " ".join(setup.misuse)
    zone = "" if isinstance(therapy, Pacemaker) else f"under {therapy.vf_bpm:g}, "
    notes["therapy"] = (
        f"{therapy.needed} of {therapy.of} intervals above {therapy.vt_bpm:g} a minute; {zone}"
        f"withheld {withheld_while(configuration.settings['rule'], therapy)}"
    )
    notes["template"] = _template_note(device.unit.ventricular)
    notes |= {role: _channel_note(each) for role, each in device.unit.further.items()}
    files = device.unit.files(notes) | device.self_test_files()
    done = _written(configuration, setup.core, recording, files, notes, "-device")
    on_core = measured(device.metrics(setup.core)) if setup.core else {}
    return replace(done, figures=result.metrics | on_core)


def _template_note(channel: ChannelUnit) -> str:
    if channel.method is None:
        return "none"
    if len(shots_to_learn(channel.method)):
        return f"built on the device from the first {channel.template_beats} slow and steady beats"
    return "this patient's; this method cannot build another on the device"


def _channel_note(channel: ChannelUnit) -> str:
    note = f"beats by {channel.chain.detection.note}; template: {_template_note(channel)}"
    if blanking := channel.blanking:
        note += (
            f"; blanked from {blanking.blanking_before_ms:g} ms before a ventricular beat to "
            f"{blanking.blanking_after_ms:g} ms after it"
        )
    return note


def _fit(configuration: Configuration, recording: Recording) -> Any:
    (plan,) = plan_all([configuration], "export", sweeping=False)
    return fit_for(recording.name, plan, configuration.execution.workers, progress_console())


def _written(
    configuration: Configuration,
    core: object,
    recording: Recording,
    files: dict[str, str],
    notes: dict[str, str],
    ending: str = "",
) -> Export:
    """Writes the files. On an emulated core, their self-test must then pass."""
    name = f"{configuration.choices['dataset']}-{recording.name}-{configuration.method}{ending}"
    folder = configuration.execution.output / "export" / plain_name(name)
    if "egm_selftest.c" not in files:  # an earlier export's would not fit these files
        (folder / "egm_selftest.c").unlink(missing_ok=True)
    written = tuple(write_atomically(folder / file, text) for file, text in files.items())

    if not isinstance(core, EmulatedCore):
        return Export(folder=folder, files=written, notes=notes, figures={})
    if "egm_selftest.c" in files and core.run(files, "main", [[0]]).returned[0]:
        raise DeviceError(
            f"The self-test in {folder} fails on the {core.cpu}. "
            "Check that each part's c_code computes what its Python does."
        )
    return Export(folder=folder, files=written, notes=notes, figures={}, cpu=core.cpu)


def _chosen_record(dataset: Dataset, record: str | None) -> str:
    dataset.prepare()
    names = dataset.record_names()
    if record is None and len(names) == 1:
        record = names[0]
    if record is None or record not in names:
        cause = (
            "A fitted method is one patient's" if record is None else f"There is no record {record}"
        )
        raise ConfigError(f"{cause}. Set record= to one of {first_few(names)}.")
    return record


def _notes(
    configuration: Configuration, setup: Evaluation, frontend: Frontend, recording: Recording
) -> dict[str, str]:
    changes = (f"{k}={as_text(v)}" for k, v in configuration.changes.items() if k[:4] != "core")
    high_hz = frontend.high_corner_hz(recording.rate_hz)
    band_pass = f"causal Butterworth band-pass of order {frontend.filter_order} at each corner"
    if isinstance(frontend, LeanFrontend):
        band_pass = "the lean band-pass"
    return {
        "method": " ".join([configuration.method, *changes]),
        "record": f"{recording.name} of {configuration.choices['dataset']} "
        f"({setup.dataset.signal_kind})",
        "classes": f"{', '.join(setup.dataset.normal or recording.labelling.normal)} (normal) "
        f"against {', '.join(setup.dataset.abnormal or recording.labelling.abnormal)} (abnormal)",
        "protocol": f"{configuration.choices['protocol']}, seed {setup.seed}",
        "filter": f"{band_pass}, {frontend.low_hz:g} to {high_hz:g} Hz",
        "ADC": f"{frontend.rate_hz:g} Hz, {frontend.bits} bits, signed, "
        f"full scale {frontend.full_scale_mv:g} mV",
    }


def _notes_on_use(setup: BeatsSetup, method: Method) -> dict[str, str]:
    frontend = setup.frontend
    anchor = f"the largest absolute value within {frontend.search_ms:g} ms of the event"
    if frontend.anchor == "crossing":
        anchor = f"the first sample to reach {frontend.crossing_share:g} of {anchor}"
    if frontend.align == "template":
        anchor = f"placed on the lobe that looks like the template's, or else is {anchor}"
    notes = {"anchor": f"window[{frontend.anchor_index + method.margin}] is {anchor}"}
    if method.follows_beats:
        notes["interval"] = (
            f"window[{method.n_features_in_ - 1}] is no sample but the ms since the last sensed "
            f"beat, at most {LONGEST_INTERVAL_MS}"
        )
    if isinstance(setup.protocol, NormalOnly):
        notes["template"] = (
            "this patient's, until egm_learn has built another"
            if len(shots_to_learn(method))
            else "this patient's; this method cannot build another on the device"
        )
    return notes
