"""How the program is started on many ranks: where they may run, and by which command."""
