"""The file of a saved study: a zip archive that holds one JSON document."""

import hashlib
import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from exactalpha._version import __version__
from exactalpha.errors import InputError
from exactalpha.presentation import Reported
from exactalpha.procedures.base.docstrings import documented
from exactalpha.study.answer.rule import with_verdicts
from exactalpha.study.results import Study
from exactalpha.study.storage.consistency import check_parts
from exactalpha.study.storage.fields import check_fields
from exactalpha.study.storage.migrations import FORMAT_VERSION, migrate
from exactalpha.study.storage.records import Decoder, Encoder, UnknownDefinitionError
from exactalpha.study.storage.workspace import check_workspace

FORMAT = "exactalpha study"
SUFFIX = ".eastudy"
MEMBER = "study.json"
MOST_BYTES = 2 * 2**30  # of the document
_FIRST_WITH_CHECKSUM = 3  # of the formats
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError, StopIteration)

Workspace = dict[str, Any]  # what the app had loaded and chosen


def study_bytes(study: Reported, workspace: Workspace | None = None) -> bytes:
    encoder = Encoder()
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "saved_by": __version__,
        "fingerprint": study.fingerprint,
        "study": encoder.value(study),
        "workspace": encoder.value(workspace),
        "records": encoder.records,
    }
    text = _text(document | {"checksum": checksum(document)})
    if len(text) > MOST_BYTES:
        raise InputError(
            "The study is above 2 GB and could not be opened again. Save fewer subperiods or tests."
        )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MEMBER, text)
    return content.getvalue()


def _text(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False, separators=(",", ":"))


def checksum(document: dict[str, Any]) -> str:
    """Digest all else in the document. Saved studies are checked against this, so it must never change."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(_text(content).encode()).hexdigest()


@documented
def open_study(file: str | os.PathLike | IO[bytes]) -> Any:
    """Open the study that `Study.save`, the app or the command line saved. Nothing is simulated again.

    Args:
        file: The path of an .eastudy file from this or any earlier version, or the file opened for bytes.

    Returns:
        The `Study` or `AlphaScreen`, with its data and results as they were saved. A study that `evaluate`
        made before it gave verdicts gets those of today's rule, and says so.

    Raises:
        InputError: If the file cannot be read, is damaged or was edited, or comes from a newer version.

    Example:
        >>> import exactalpha as ea
        >>> study = ea.run_study(ea.load_example().between("1976", "1980"), families=[ea.Normal()])
        >>> ea.open_study(study.save("industries.eastudy")).fingerprint == study.fingerprint
        True
    """
    return opened(file)[0]


def opened(file: str | os.PathLike | IO[bytes]) -> tuple[Reported, Workspace | None]:
    """Return the result that a file holds, and the app's data and choices if it has them."""
    if isinstance(file, str | os.PathLike):
        name = Path(file).name
    elif hasattr(file, "seek"):
        name = Path(str(getattr(file, "name", "The file"))).name
    else:
        raise InputError(
            f"Cannot open a {type(file).__name__}. Give the path of a saved study, or an open file."
        )
    document = _document(file, name)
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} was saved by exactalpha {document.get('saved_by')}, in format {version}. This version "
            f"reads formats up to {FORMAT_VERSION}: upgrade it."
        )
    try:
        _check_seal(document)
        migrate(document)
        decoder = Decoder(document["records"])
        study, workspace = decoder.value(document["study"]), decoder.value(document["workspace"])
        if not isinstance(study, Reported):
            raise ValueError("it holds no study")
        for record in decoder.objects:
            check_fields(record)
            check_parts(record)
        if workspace is not None:
            check_workspace(workspace)
        if study.fingerprint != document["fingerprint"]:
            raise ValueError("its data are not those that were tested")
        if isinstance(study, Study):
            study = with_verdicts(study)
    except UnknownDefinitionError as error:
        raise InputError(
            f"{name} has {error}, which this version of exactalpha lacks. It was saved by version "
            f"{document.get('saved_by')}: upgrade, or first import the module that defines it."
        ) from None
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged or was edited ({error}). Open another copy.") from None
    return study, workspace


def _check_seal(document: dict[str, Any]) -> None:
    version = document["format_version"]
    if type(version) is not int or version < 1:
        raise ValueError(f"there is no format {version!r}")
    is_sealed = version >= _FIRST_WITH_CHECKSUM or "checksum" in document
    if is_sealed and document.get("checksum") != checksum(document):
        raise ValueError("its checksum is missing or does not match its content")


def _document(file: str | os.PathLike | IO[bytes], name: str) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(file) as archive:  # type: ignore[arg-type]
            if archive.getinfo(MEMBER).file_size > MOST_BYTES:
                raise ValueError
            document = json.loads(archive.read(MEMBER))
        if document["format"] != FORMAT:
            raise ValueError
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot open {file}: {error.strerror}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, *_DAMAGE):
        raise InputError(
            f"{name} is not a saved study, or is damaged or cut short. Choose a {SUFFIX} file that "
            "exactalpha saved."
        ) from None
    return document
