"""`python -m publish`, from analysis/."""

import sys
from pathlib import Path

from loopworm import InputError
from publish.atlas.fits import FUGACITIES, fits_at
from publish.checkout import CSV, DATA, FIGURE, PAGES, republish

root, atlas = Path(__file__).resolve().parents[2], []
try:
    for n in FUGACITIES:
        atlas.append(at := fits_at(n, root / DATA))
        print(f"Fitted n = {n:g}.", *at.warnings(), sep="\n  ", flush=True)
    republish(root, atlas)
except (InputError, OSError) as error:
    sys.exit(f"publish: error: {error}")
print(f"Remade {CSV}, {FIGURE} and the tables in {' and '.join(map(str, PAGES))}.")
