"""What every method's cost is set against: CWA, with its best-fit search and without."""

from dataclasses import dataclass

from sklearn.base import clone

from egmbench.device.cores import EmulatedCore
from egmbench.device.operations import Operations
from egmbench.evaluation.split_record import PreparedRecord
from egmbench.methods.c.matching import sliding_correlation_operations
from egmbench.methods.c_program import ENTRY, method_files
from egmbench.methods.classifiers.threshold import Threshold
from egmbench.methods.features.templates import CorrelationWaveform
from egmbench.methods.method import Method
from egmbench.sensing.detectors import AdaptiveThreshold
from egmbench.sensing.frontend import Frontend


@dataclass(frozen=True, eq=False)
class Baseline:
    """The default CWA and detector for the data's kind of signal."""

    frontend: Frontend
    features: CorrelationWaveform
    detector: AdaptiveThreshold | None = None

    @property
    def shifts(self) -> dict[str, int]:
        return {"cwa": self.features.max_shift, "cwa_aligned": 0}

    def operations(self) -> dict[str, Operations]:
        samples, squared = self.frontend.samples, self.features.squared
        return {
            name: sliding_correlation_operations(samples, squared, shift) + Operations(compare=1)
            for name, shift in self.shifts.items()
        }

    def cycles(self, core: EmulatedCore, record: PreparedRecord) -> dict[str, float]:
        """Each one's mean over the test beats."""
        widest, cycles = self.features.max_shift, {}
        beats = record.beats(self.frontend, widest)
        # Only their cost is used, so without an abnormal beat to fit on, the test beats will do.
        given = beats.fit if beats.fit.abnormal.any() else beats.test
        for name, shift in self.shifts.items():
            own = slice(widest - shift, widest + self.frontend.samples + shift)
            method = Method(
                clone(self.features).set_params(max_shift=shift), Threshold(resamples=0)
            )
            files = method_files(method.fit(given.windows[:, own], given.abnormal))
            cycles[name] = core.run(files, ENTRY, beats.test.windows[:, own]).cycles.mean()
        return cycles
