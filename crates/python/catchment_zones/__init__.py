"""School and clinic catchment zones that are proven optimal, from an OpenStreetMap extract.

    import catchment_zones as cz

    run = cz.zones("town.osm.pbf", centers=schools, population=9000)
    run.plot()

Keywords are the flags of the `catchment` command, with underscores.
"""

from . import _native
from ._access import Access, access
from ._catalog import Keyword, keywords
from ._commands import Verdict, case_study, sites, solve, unpack_case_study, verify, what_if, zones
from ._notices import (
    Cancelled,
    CatchmentWarning,
    Error,
    InputError,
    InternalError,
    NoPlanError,
    Notice,
    OptionError,
    OutputError,
    Setting,
)
from ._papers import compare, publish
from ._run import MapLayer, Run
from ._table import Table
from ._workbench import Workbench

__version__ = _native.VERSION
__all__ = [
    "Access",
    "Cancelled",
    "CatchmentWarning",
    "Error",
    "InputError",
    "InternalError",
    "Keyword",
    "MapLayer",
    "NoPlanError",
    "Notice",
    "OptionError",
    "OutputError",
    "Run",
    "Setting",
    "Table",
    "Verdict",
    "Workbench",
    "access",
    "case_study",
    "compare",
    "keywords",
    "publish",
    "sites",
    "solve",
    "unpack_case_study",
    "verify",
    "what_if",
    "zones",
]
