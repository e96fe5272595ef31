"""Charts as inline SVG. A plotting library would take longer to import than the whole pack takes to render."""
