"""The speed of dcgs2 and of mixed-cholqr at 100,000 × 200. It takes about half a minute."""

from functools import partial

import numpy as np

import vabench
from benchmarks.racing import one_thread, race, show_ratio

_RACES = [
    ("dcgs2", "cgs2", np.float64, "<= 1"),
    ("dcgs2", "cgs2", np.float32, "<= 1"),
    ("mixed-cholqr", "cholqr2", np.float32, "<= 3"),
    ("mixed-cholqr", "cholqr2", np.float64, ""),
]


def _main() -> None:
    one_thread()
    rng = np.random.default_rng(0)
    entries = rng.standard_normal((100_000, 200))
    for name, rival, dtype, target in _RACES:
        A = np.asfortranarray(entries, dtype)
        calls = [partial(vabench.create("orthogonalizer", n).qr, A, rng) for n in (name, rival)]
        show_ratio(f"{name} over {rival}, 100,000 × 200, {A.dtype}", *race(*calls), target)


if __name__ == "__main__":
    _main()
