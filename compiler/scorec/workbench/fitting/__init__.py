"""From the text of a spec to the figures that a build of it gives."""
