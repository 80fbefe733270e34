"""Read an outline from GeoJSON, WKT or a table of vertices, as a valid shapely geometry."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from shapely.errors import ShapelyError

from vabench import InputError
from vabench.toolkit import VabenchWarning, read_text
from vabench_plugins.domains.outlines import geojson, wkt
from vabench_plugins.domains.outlines.areas import Area, OutlineError
from vabench_plugins.domains.outlines.features import chosen_area
from vabench_plugins.domains.outlines.vertices import table_area

_MOST_NOTES = 5
_OTHER_FORMATS = {".shp", ".gpkg", ".kml", ".kmz", ".gml", ".svg", ".dxf", ".zip"}


def read_outline(path: Path, feature: int | str | None) -> Any:
    """The area of one feature of the file. Whatever was repaired or assumed gets one warning."""
    try:
        with np.errstate(all="ignore"):
            area = _area(path, feature)
    except OutlineError as fault:
        raise InputError(_in_file(path, str(fault))) from None
    except InputError:
        raise
    except (ShapelyError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} does not hold a well-formed outline ({error}). "
            "Give GeoJSON or WKT polygons, or a table of three or more vertices."
        ) from None
    if area.notes:
        rest = len(area.notes) - _MOST_NOTES
        notes = [_in_file(path, note) for note in area.notes[:_MOST_NOTES]]
        notes += [f"There are {rest:,} more such notes."] if rest > 0 else []
        warnings.warn(" ".join(notes), VabenchWarning, stacklevel=2)
    return area.shape


def _in_file(path: Path, message: str) -> str:
    return f"{path}{',' if message.startswith('line') else ':'} {message}"


def _area(path: Path, feature: int | str | None) -> Area:
    suffix = path.suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise OutlineError(f"{suffix} files are not read. Export the outline as GeoJSON or WKT.")
    if suffix in (".xlsx", ".xlsm"):
        return table_area(path, None, feature)
    text = read_text(path)
    # Comments are blanked and not removed, so that line numbers stay right.
    bare = re.sub(r"(?m)^[ \t]*(#|//).*", "", text)
    if suffix in (".json", ".geojson") or geojson.OPENING.search(bare):
        return chosen_area(geojson.features(bare), feature)
    if suffix == ".wkt" or wkt.is_wkt(bare):
        return chosen_area(wkt.features(bare), feature)
    return table_area(path, text, feature)
