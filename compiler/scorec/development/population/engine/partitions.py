"""A partitioned folder of Parquet files as one relation, with the columns and file names that it has in memory."""

from collections.abc import Sequence

import pyarrow.parquet as pq

from scorec.data.formats.columnar import unstored
from scorec.data.streams import DataFile, plain_file_errors
from scorec.dialects.dialect import Dialect
from scorec.dialects.literals import literal, string
from scorec.dialects.names import quote
from scorec.errors import ScorecError


def partitioned_relation(files: Sequence[DataFile], dialect: Dialect) -> str:
    """The engines' own readers of partitions are not used, since each has its own idea of their types."""
    constants = [_constants(file, dialect) for file in files]
    if any(each.keys() != constants[0].keys() for each in constants):
        message = "an engine needs the same partition columns for every file"
        raise ScorecError(message, hint="set data.engine: memory", key=("data", "engine"))
    paths = [file.path.resolve().as_posix() for file in files]
    if dialect.name == "spark":
        scans = (
            f"SELECT *, {', '.join(f'{sql} AS {name}' for name, sql in own.items())}, "
            f"_metadata.row_index AS scorec_row FROM parquet.`{path.replace('`', '``')}`"
            for path, own in zip(paths, constants, strict=True)
        )
        return f"({' UNION ALL '.join(scans)})"
    named = [string(path, dialect) for path in paths]
    options = "union_by_name = true, hive_partitioning = false, filename = 'scorec_path', file_row_number = true"
    rows = ", ".join(f"({path}, {', '.join(own.values())})" for path, own in zip(named, constants, strict=True))
    return (
        "(SELECT * EXCLUDE (scorec_path, file_row_number), file_row_number AS scorec_row "
        f"FROM read_parquet([{', '.join(named)}], {options}) "
        f"JOIN (VALUES {rows}) p(scorec_path, {', '.join(constants[0])}) USING (scorec_path))"
    )


def _constants(file: DataFile, dialect: Dialect) -> dict[str, str]:
    """SQL for each column that is the same in all of the file's rows."""
    with plain_file_errors(file.name, ValueError):
        values = unstored(file, pq.read_schema(file.path).names)
    constants = {quote(each.name, dialect): literal(each.value, each.type, dialect) for each in values}
    return constants | {"scorec_file": string(file.name, dialect)}
