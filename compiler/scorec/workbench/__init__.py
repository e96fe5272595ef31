"""The local page of `scorec edit`. Its browser side is in `templates/workbench`."""
