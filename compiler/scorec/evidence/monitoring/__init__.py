"""New data against development."""
