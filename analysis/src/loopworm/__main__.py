"""`python -m loopworm` is `loopworm-analyze`."""

from loopworm._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
