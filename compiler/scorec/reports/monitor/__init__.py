"""monitor.html: a later population against development."""
