import sys

from toda.cli import main

sys.exit(main())
