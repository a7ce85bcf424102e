"""The fits that an analysis holds, each with what it tells the user."""
