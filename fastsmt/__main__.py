import sys

from fastsmt.cli import main

sys.exit(main())
