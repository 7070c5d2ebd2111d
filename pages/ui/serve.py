"""`streamlit`, but the kernels begin to compile as the server starts, and not at its first visit."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[2]))
    from streamlit.web.cli import main

    from pages.ui.workspace import startup

    startup.begin()
    main(prog_name="streamlit")
