"""The configs that come with rsched."""

from pathlib import Path


def shipped_configs() -> dict[str, Path]:
    """By name. A wheel has them in the package, and a checkout at its top."""
    here = Path(__file__).parent
    folder = here / "configs" if (here / "configs").is_dir() else here.parents[1] / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def config_path(target: str) -> Path:
    """The file for a command's argument. A file of the user's wins over a shipped config of the same name."""
    shipped = shipped_configs().get(target)
    return shipped if shipped and not Path(target).is_file() else Path(target)


def names_config(target: str) -> bool:
    """Whether a command's argument is a config, and not an instance."""
    return config_path(target).suffix.lower() in (".yaml", ".yml")
