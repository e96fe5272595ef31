"""Exhibits that the pack, the monitoring report and the comparison have in common."""
