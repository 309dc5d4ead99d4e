"""The benchmark of dord. docs/benchmark.md gives the method."""
import argparse
from pathlib import Path

from models.case import write_expected
from models.catalogue import GENERATORS, generate


def write_models(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_expected(folder, [generate(name, folder) for name in GENERATORS])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write-models", type=Path, metavar="FOLDER", required=True)
    write_models(parser.parse_args().write_models)
