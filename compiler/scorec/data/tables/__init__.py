"""The tables beside the applications: where they are, and which of their rows belong to which application."""
