"""Reading files, and joining them into a sample."""

from exactalpha.data.assembly.joining import align
from exactalpha.data.assembly.models import compared_dates
from exactalpha.data.assembly.roles import PRESETS, Columns
from exactalpha.data.examples import EXAMPLES
from exactalpha.data.files.containers import File
from exactalpha.data.limits import FILE_BYTES
from exactalpha.data.loading import factor_tables
from exactalpha.data.locations import GLOSSARY
from exactalpha.data.names import factor_meant, is_rate, plain_name, short_names, unused_name
from exactalpha.data.options import DATE_STYLES, EXCHANGES, SHARES, UNITS, WEIGHTINGS, Reading
from exactalpha.data.pooling import pooled
from exactalpha.data.source import Source
from exactalpha.data.subperiods import excluded_dates
from exactalpha.data.tables.conversions import COMPOUNDABLE
from exactalpha.data.tables.dates import stamp
