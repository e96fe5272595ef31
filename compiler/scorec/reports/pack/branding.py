"""The bank's own files that the pack shows."""

import base64
from pathlib import Path

from scorec.errors import ScorecError
from scorec.spec.load import Document

MAX_LOGO_BYTES = 500_000
_IMAGE_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}


def logo_uri(document: Document) -> str | None:
    """The logo as a data URI, so that the evidence holds it."""
    if document.spec.pack.logo is None:
        return None
    path = document.folder / document.spec.pack.logo
    key = ("pack", "logo")
    if path.suffix.lower() not in _IMAGE_TYPES:
        raise ScorecError("the logo must be a PNG, JPEG or SVG file", key=key)
    try:
        image = path.read_bytes()
    except OSError as error:
        raise ScorecError(f"{path}: cannot read the logo: {error.strerror}", key=key) from None
    if len(image) > MAX_LOGO_BYTES:
        raise ScorecError(f"the logo is larger than {MAX_LOGO_BYTES // 1000} KB", hint="use a smaller image", key=key)
    return f"data:{_IMAGE_TYPES[path.suffix.lower()]};base64,{base64.b64encode(image).decode()}"


def template_folder(document: Document) -> Path | None:
    if document.spec.pack.templates is None:
        return None
    folder = document.folder / document.spec.pack.templates
    if not folder.is_dir():
        raise ScorecError(f"there is no folder {folder}", key=("pack", "templates"))
    return folder.resolve()
