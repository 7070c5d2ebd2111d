"""Write files so that a failure leaves the earlier ones as they were."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from exactalpha.errors import InputError


def prepare_folder(folder: Path) -> None:
    """Make the folder and see that it can be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write to the folder {folder}: {error.strerror}. Choose another.") from None


def write_files(contents: Mapping[str, bytes], folder: Path) -> list[Path]:
    """Write each content under its name. Earlier files are replaced once all new ones are on the disk."""
    prepare_folder(folder)
    paths = [folder / name for name in contents]
    path = folder
    try:
        with tempfile.TemporaryDirectory(dir=folder) as staging:
            for path, content in zip(paths, contents.values(), strict=True):
                with Path(staging, path.name).open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if path.exists():
                    path.open("ab").close()  # fails now, before any change, if a spreadsheet has it open
            for path in paths:
                Path(staging, path.name).replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or choose another folder."
        ) from None
    return paths
