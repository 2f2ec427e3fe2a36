"""`python -m cigam_bayes` is the `cigam` command."""

import sys

from cigam_bayes.cli import main

if __name__ == "__main__":
    sys.exit(main())
