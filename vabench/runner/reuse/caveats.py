"""What to tell the user of reused rows that may be stale."""

from collections.abc import Iterable

from vabench.cases.plan import Case
from vabench.runner.reuse.reads import UNSEEN

_MOST_NAMED = 5


def caveats_of(rows: Iterable[tuple[Case, dict[str, str]]]) -> list[str]:
    """Sentences on the reused rows, each given with its reads, whose input cannot all be seen."""
    routes: set[str] = set()
    count, names = 0, set()
    for case, reads in rows:
        if unseen := {name.removeprefix(UNSEEN) for name in reads if name.startswith(UNSEEN)}:
            count, routes = count + 1, routes | unseen
            names.add(f"{case.method} for {case.setting.describe()}")
    if not count:
        return []
    more = f"; and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return [
        f"{count:,} reused {'row depends' if count == 1 else 'rows depend'} on "
        f"{' or '.join(sorted(routes))}, where a change cannot be seen: "
        f"{'; '.join(sorted(names)[:_MOST_NAMED])}{more}. List such input in the plugin's files(), "
        "or give --force after it changes."
    ]
