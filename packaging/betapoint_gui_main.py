"""Where the frozen program starts."""

import sys

from betapoint.gui.app import main

sys.exit(main())
