"""The data classes of the reports that are no part of a build, one module for each command."""
