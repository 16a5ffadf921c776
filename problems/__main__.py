"""``python -m problems`` is the command ``tropical``."""

import sys

from problems._commands import main

if __name__ == "__main__":
    sys.exit(main())
