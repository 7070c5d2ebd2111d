"""Where the app and the sample data are: inside an installed package, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parents[1]
SAMPLE_FOLDER = APP_FOLDER / "sample_data"
GLOSSARY = APP_FOLDER / "docs" / "glossary.md"
