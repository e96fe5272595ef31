"""What any layer may need: atomic writes, stored JSON, masked passwords, text for messages, progress and threads."""
