"""The sections of the YAML, as pydantic models. Their docstrings become the schema and docs/spec.md."""
