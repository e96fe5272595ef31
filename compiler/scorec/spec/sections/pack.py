"""The spec's `about` and `pack` sections: words and looks, which change no score."""

from pydantic import field_validator

from scorec.errors import did_you_mean
from scorec.spec.sections.base import SpecSection, Text

PACK_SECTIONS = (
    "Summary", "Data", "Target", "Scorecard", "Characteristics", "Selection", "Model", "Discrimination",
    "Calibration", "Strategy", "Fairness", "Implementation", "Limits and sign-off", "Appendix",
)  # fmt: skip


class About(SpecSection):
    """What the pack's first page says about the card."""

    title: Text | None = None
    """The pack's title; by default, the card's name."""
    owner: Text | None = None
    """Who answers for the model."""
    purpose: Text | None = None
    """What it is used for."""
    version: Text | None = None
    """The bank's own version label."""
    limits: tuple[Text, ...] = ()
    """Known limits of the model."""
    sources: dict[str, Text] = {}
    """For each input column, the system that it comes from."""


class Pack(SpecSection):
    """The bank's own touches in pack.html."""

    logo: Text | None = None
    """A PNG, JPEG or SVG file, relative to the spec. It is embedded."""
    templates: Text | None = None
    """A folder, relative to the spec, whose templates replace those of the same name."""
    comments: dict[str, Text] = {}
    """Commentary by the section's heading, such as `Summary`, in Markdown without raw HTML."""

    @field_validator("comments")
    @classmethod
    def _by_heading(cls, comments: dict[str, str]) -> dict[str, str]:
        """Letter case does not count, and a heading's first word is enough."""
        headings = {name.casefold(): heading for heading in PACK_SECTIONS for name in (heading, heading.split()[0])}
        found: dict[str, str] = {}
        for name, comment in comments.items():
            heading = headings.get(name.strip().casefold())
            if heading is None:
                guess = did_you_mean(name, PACK_SECTIONS) or f"; the sections are {', '.join(PACK_SECTIONS)}"
                raise ValueError(f'the pack has no section "{name}"{guess}')
            if heading in found:
                raise ValueError(f'the section "{heading}" has two comments')
            found[heading] = comment
        return found
