"""`python -m qasmgen`."""

import sys

from qasmgen.cli.main import main

sys.exit(main())
