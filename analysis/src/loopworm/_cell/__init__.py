"""Makes a lattice file from a crystal or from another program's file: `loopworm-cell`, `cell`."""
