import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

# Students import these by their bare names, and so must the processes that batch_run starts.
sys.path += [str(ROOT / "examples"), str(ROOT / "exercises")]
