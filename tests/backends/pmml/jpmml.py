"""Runs PMML in JPMML. The JVM starts once in each process."""

import datetime

from scorec.backends.pmml.document import pmml_text
from scorec.backends.pmml.names import PmmlNames
from tests import needs


def run(text, records):
    evaluator = needs.java_module("jpmml_evaluator").make_evaluator(text.encode())
    as_given = ({name: _argument(value) for name, value in record.items()} for record in records)
    return [evaluator.evaluate(record, nan_as_missing=False) for record in as_given]


def scores(card, records):
    """Results under the card's own names for its outputs."""
    written = PmmlNames.of(card).outputs
    return [{name: result[written[name]] for name in written} for result in run(pmml_text(card), records)]


def _argument(value):
    return value.isoformat() if isinstance(value, datetime.date) else value


def validate(text):
    """Raises unless the text follows the XML Schema that JPMML carries."""
    needs.java_module("jpmml_evaluator").make_backend("jpype")
    java = needs.module("jpype").JClass
    source = java("javax.xml.transform.stream.StreamSource")(java("java.io.StringReader")(text))
    java("org.jpmml.model.JAXBUtil").getSchema().newValidator().validate(source)
