"""Where the frozen program starts."""

import sys

from betapoint.engine.cli import main

sys.exit(main())
