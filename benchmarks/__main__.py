"""`python benchmarks NAME [options]` runs the benchmark NAME.py."""

import subprocess
import sys
from pathlib import Path

scripts = {path.stem: path for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))}
if len(sys.argv) < 2 or sys.argv[1] not in scripts:
    sys.exit(f"Name a benchmark: {', '.join(scripts)}.")
sys.exit(subprocess.call([sys.executable, scripts[sys.argv[1]], *sys.argv[2:]]))
