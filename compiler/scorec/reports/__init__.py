"""What people read: the pack, the reports of `monitor`, `compare` and `diff`, and what a notebook shows."""
