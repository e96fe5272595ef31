"""What any layer may need: atomic writes, stored JSON, masked passwords, progress and threads."""
