import sys

from cornerwise.cli import main

sys.exit(main())
