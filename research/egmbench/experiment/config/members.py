"""A pool's members, each composed from its own file, so that the stored settings are complete."""

from pathlib import PurePath

from omegaconf import DictConfig, ListConfig, OmegaConf

from egmbench.errors import ConfigError
from egmbench.experiment.config.composer import Composer
from egmbench.experiment.config.overrides import read
from egmbench.settings import suggestion


def fill_in_members(config: DictConfig, composer: Composer) -> None:
    """Puts each member's settings under `dataset.each`, where the user's own changes win."""
    pool = config.get("dataset")
    if not isinstance(pool, DictConfig) or "members" not in pool or "each" not in pool:
        return
    given = pool.members if isinstance(pool.members, ListConfig) else [pool.members]
    names = pool.members = [str(name) for name in given]
    if not names:
        raise ConfigError("dataset.members is empty. Name some data sets, as in [vfdb,mitdb].")
    for name in map(str, pool.each):
        if name not in composer.options("dataset"):
            raise ConfigError(f"dataset.each names no member {name}. {suggestion(name, names)}")
    pool.each = {name: _member(name, pool, composer) for name in names}
    pool.modality = pool.modality or pool.each[names[0]].modality


def _member(name: str, pool: DictConfig, composer: Composer) -> object:
    if name not in (options := composer.options("dataset")):
        raise ConfigError(f"There is no data set {name} to pool. {suggestion(name, options)}")
    config = composer.compose(read([f"dataset={name}"])).editable()
    if "members" in config.dataset:
        raise ConfigError(f"{name} is a pool itself. List its members in dataset.members.")
    member = config.dataset
    member.merge_with(pool.each.get(name, {}))
    if pool.root is not None and "root" in member and member.root is None:
        member.root = str(PurePath(str(pool.root)) / name)
    return OmegaConf.to_container(member, resolve=True)
