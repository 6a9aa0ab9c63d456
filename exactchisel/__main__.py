"""`python -m exactchisel` runs the command line."""

import sys

from exactchisel.command_line import main

if __name__ == "__main__":
    sys.exit(main())
