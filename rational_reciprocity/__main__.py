"""`python -m rational_reciprocity` is the `reciprocity` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
