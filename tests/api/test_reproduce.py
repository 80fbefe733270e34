import re
from pathlib import Path

import pandas as pd
import pytest
from driving import ROOT, one_line

GUIDE = (ROOT / "docs" / "how-to" / "plugin.md").read_text()
EXAMPLE = re.search(r"(?s)```python file=runge.py\n(.*?)```", GUIDE)[1]
ARGUMENTS = ["reproduce", "--plugin", "runge.py", "runge-points", "--jobs", 1]


@pytest.mark.parametrize(("test", "verdict"), [(">", "reproduced"), ("<", "not reproduced")])
def test_a_strangers_claim_is_judged_and_reported(command, test, verdict):
    Path("runge.py").write_text(EXAMPLE.replace("ratio > 100", f"ratio {test} 100"))
    assert command(*ARGUMENTS, "--full")[0] == 0
    assert pd.read_csv("vabench-reproduce/claims.csv").verdict.tolist() == [verdict]
    assert "in Chebyshev points avoids" in Path("vabench-reproduce/report.html").read_text()


def test_a_judge_that_raises_is_named(command):
    Path("runge.py").write_text(EXAMPLE.replace('errors["chebyshev"]', 'errors["typo"]'))
    code, printed = command(*ARGUMENTS, "--no-report")
    assert code == 2
    assert "of runge-points raised KeyError: 'typo'" in one_line(printed)
