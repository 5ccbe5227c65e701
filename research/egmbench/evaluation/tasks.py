"""The two questions that a run can answer, and the metrics by which each is judged."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Metric:
    """A number that is measured on each record. `name` is its column."""

    name: str
    title: str
    higher_is_better: bool = True
    lowest: float = 0.0
    highest: float = 1.0
    chance: float | None = None  # what guessing scores


@dataclass(frozen=True)
class Task:
    """`metrics` are the headline ones. Methods are ranked by the first."""

    name: str
    metrics: tuple[Metric, ...]

    @property
    def primary(self) -> Metric:
        return self.metrics[0]


BEATS = Task(
    "beats",
    (
        Metric("balanced_accuracy", "balanced accuracy", chance=0.5),
        Metric("accuracy", "accuracy"),
        Metric("accuracy_lcl", "lower confidence limit of accuracy"),
        Metric("sensitivity", "sensitivity"),
        Metric("specificity", "specificity"),
    ),
)
EPISODES = Task(
    "episodes",
    (
        Metric("withheld", "episodes withheld", higher_is_better=False, highest=inf),
        Metric("late", "episodes treated late", higher_is_better=False, highest=inf),
        Metric("inappropriate", "inappropriate therapies", higher_is_better=False, highest=inf),
        Metric("treated", "episodes treated", highest=inf),
    ),
)
TASKS = {task.name: task for task in (BEATS, EPISODES)}
# The metrics of a replay that add up over records.
REPLAY_COUNTS = (
    *("hours", "labelled_hours", "sensed_beats", "episodes", "treated", "withheld", "late"),
    *("therapies", "appropriate", "inappropriate", "unscored", "rate_only_inappropriate"),
)
