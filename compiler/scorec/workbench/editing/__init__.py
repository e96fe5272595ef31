"""From an edit on the page to the text of the spec."""
