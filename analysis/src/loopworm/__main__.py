"""`python -m loopworm` is `loopworm-analyze`."""

from loopworm._cli import main

raise SystemExit(main())
