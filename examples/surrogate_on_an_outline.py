"""A cheap stand-in for a costly model, on a real outline, from few evaluations.

For an outline of your own: python surrogate_on_an_outline.py FILE [FEATURE]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import vabench

path, *feature = sys.argv[1:] or [str(Path(__file__).with_name("utah.csv"))]
outline = vabench.create("domain", f"polygon({', '.join(map(repr, [path, *feature]))})")


def model(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """It stands for a simulation that takes hours for each point."""
    return np.sin(lon) * np.cos(lat)


design = vabench.points(outline, 18, methods="va-greedy", samples=10_000)
fit = vabench.fit(design[["x", "y"]], model(design.x, design.y), 18, weights=design.weight)

fresh = outline.sample(20_000, np.random.default_rng(0))
error = np.abs(fit(fresh) - model(*fresh.T)).max()
print(f"From {len(design)} evaluations, the largest error is {error:.0e}.")

figure, axes = plt.subplots(figsize=(5, 3.8), layout="constrained")
figure.colorbar(axes.scatter(*fresh.T, s=4, c=fit(fresh), linewidths=0), label="surrogate")
axes.plot(design.x, design.y, "k.", markersize=3)
axes.set(aspect=1.3, xlabel="longitude", ylabel="latitude", title="Where the model was evaluated")
figure.savefig("surrogate_on_an_outline.png", dpi=100)
