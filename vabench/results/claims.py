"""Verdicts on an experiment's claims, from its rows."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from vabench.base.errors import PluginError, describe
from vabench.base.names import QUALIFIER
from vabench.contracts.experiment import Experiment, Finding, NoEvidence
from vabench.registry import is_built_in
from vabench.registry.catalogue import KINDS

CLAIM_COLUMNS = [
    "claim",
    "paper",
    "measured",
    "verdict",
    "criterion",
    "experiment",
    "section",
    "whose",
]
VERDICTS = ("reproduced", "not reproduced", "inconclusive")
_OWNERS = {"paper": "The paper's", "ours": "Our own"}


def rows_of(experiment: Experiment, frame: pd.DataFrame) -> pd.DataFrame:
    """Its rows. A built-in experiment knows the built-ins by their plain names, and no others."""
    rows = frame[frame.study == experiment.name]
    rows.attrs = {}
    if (taken := frame.attrs.get("taken_names")) and is_built_in(experiment):
        outside = rf"(?<![\w:-])({'|'.join(taken)})(?![\w=-])"
        rows = rows.copy()
        for column in rows.columns.intersection([*KINDS, "inner"]):
            labels = rows[column].replace(outside, r"outside:\1", regex=True)
            rows[column] = labels.replace(QUALIFIER, "", regex=True)
    return rows


def judge(experiment: Experiment, frame: pd.DataFrame) -> list[dict[str, str]]:
    """A row for each claim. One whose evidence is missing is inconclusive."""
    rows, verdicts = rows_of(experiment, frame), []
    cut_short = rows.empty or len(frame) < frame.attrs.get("rows", 0)
    for claim in experiment.claims:
        try:
            finding = Finding("the run was cut short", None) if cut_short else claim.judge(rows)
        except NoEvidence as lack:
            finding = Finding(str(lack), None)
        except Exception as error:
            raise PluginError(
                f"The claim {claim.text!r} of {experiment.name} raised {describe(error)}. Mend its "
                "judge, and run the same command: the rows are stored."
            ) from None
        if not isinstance(finding, Finding):
            raise PluginError(f"The judge of {claim.text!r} must return a vabench.toolkit.Finding.")
        cells = claim.text, claim.paper, finding.measured, finding.verdict, claim.criterion
        origin = experiment.name, claim.section, "ours" if claim.ours else "paper"
        verdicts.append(dict(zip(CLAIM_COLUMNS, cells + origin, strict=True)))
    return verdicts


def tallies(claims: Iterable[dict[str, str]]) -> list[str]:
    """A sentence that counts the verdicts on the paper's claims, and one for our own."""
    counts = Counter((claim["whose"], claim["verdict"]) for claim in claims)
    sentences = []
    for whose, owner in _OWNERS.items():
        if total := sum(counts[whose, verdict] for verdict in VERDICTS):
            parts = ", ".join(f"{counts[whose, verdict]} {verdict}" for verdict in VERDICTS)
            sentences.append(f"{owner} {total} claim{'s' if total > 1 else ''}: {parts}.")
    return sentences
