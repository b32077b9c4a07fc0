"""Writing generated instances as files: those of a study, or one of a dataset that needs no config."""

import logging
from pathlib import Path

from rsched.errors import InputError, counted, quote, suggest
from rsched.experiment.config import DEFAULT_SEED
from rsched.experiment.datasets import BUILT_IN, Dataset, Generated
from rsched.experiment.method_config import MOST_SEED
from rsched.experiment.shipped import names_config
from rsched.experiment.shops import SHOPS
from rsched.experiment.study import Study
from rsched.formats.instance import instance_csv
from rsched.formats.writing import make_folder, write_file
from rsched.model.instance import check_size

log = logging.getLogger(__name__)

_DATASETS = {name.casefold(): dataset for name, dataset in (BUILT_IN | SHOPS).items()}


def write_instances(study: Study, folder: Path) -> int:
    """Write the masters and every cell that the folder lacks, and return how many the study has."""
    sources = study.generated()
    study.check(study.replications)
    make_folder(folder)
    if replaced := sum(_write(source, folder / source.file_name) for source in sources):
        log.warning("%s: replaced %s whose content differed", folder, counted(replaced, "file"))
    return len(sources)


def names_dataset(source: str) -> bool:
    """Whether a command's argument is a dataset. A file of the user's wins over one of the same name."""
    return source.casefold() in _DATASETS and not Path(source).is_file()


def one_instance(name: str, m: int | None, n: int | None, seed: int | None) -> Generated:
    """The instance that a config with this dataset, size and seed has in its first replication."""
    if names_config(name):
        raise InputError(
            "-m, -n and --seed need a dataset in place of a config, as in `rsched generate DS1 -m 5 -n 50`"
        )
    if not (dataset := _DATASETS.get(name.casefold())):
        raise InputError(f"unknown dataset {quote(name)}{suggest(name, [*BUILT_IN, *SHOPS])}")
    if m is None or n is None:
        raise InputError(f"give the numbers of machines and jobs, as in `rsched generate {dataset.name} -m 5 -n 50`")
    if seed is not None and not 0 <= seed <= MOST_SEED:
        raise InputError(f"--seed: {seed} is not between 0 and {MOST_SEED:,}")
    if isinstance(dataset, Dataset) and (m > dataset.machines or n > dataset.jobs):
        raise InputError(
            f"{dataset.name} has at most {dataset.machines} machines and {dataset.jobs} jobs; "
            "for more, give it a larger `master` in a config"
        )
    check_size(n, m)
    return Generated(dataset, DEFAULT_SEED if seed is None else seed, 1, m, n)


def write_instance(source: Generated, out: Path) -> Path:
    """Write it to a CSV file, or under its own name into a folder. Returns its path."""
    path = out if out.suffix and not out.is_dir() else out / source.file_name
    if path.suffix.lower() != ".csv" or str(out) == "-":
        raise InputError(f"--out {out}: an instance is written as CSV; name a folder, or a file that ends in .csv")
    make_folder(path.parent)
    if _write(source, path):
        log.warning("%s: replaced a file whose content differed; --out NAME.csv gives another name", path)
    return path


def _write(source: Generated, path: Path) -> bool:
    """Returns whether that replaced a different file."""
    content = instance_csv(source.build()).encode()
    if path.is_file() and path.read_bytes() == content:
        return False
    was_there = path.exists()
    write_file(path, content)
    return was_there
