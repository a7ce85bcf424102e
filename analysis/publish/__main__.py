"""`python -m publish`, from analysis/."""

import sys
from pathlib import Path

from loopworm import InputError
from publish.checkout import republish

try:
    republish(Path(__file__).resolve().parents[2])
except (InputError, OSError) as error:
    sys.exit(f"publish: error: {error}")
