import sys

from coeval.cli.main import main

sys.exit(main())
