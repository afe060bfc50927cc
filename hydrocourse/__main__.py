"""`python -m hydrocourse` is the `hydrocourse` command."""

import sys

from hydrocourse.cli import main

if __name__ == "__main__":
    sys.exit(main())
