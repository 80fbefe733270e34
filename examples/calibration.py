"""Calibrate a load cell from a file of readings, with the degree chosen from the data."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import vabench

data = vabench.read_data(Path(__file__).with_name("load_cell.csv"), target="newtons")
fit = vabench.fit({"volts": data.points[:, 0]}, data.values, degree="auto")
print(fit.summary())
force, uncertainty = fit(4.5), fit.standard_error(4.5)
print(f"A reading of 4.5 V means {force:.2f} ± {uncertainty:.2f} N.")

volts = np.linspace(0, 10, 200)
band = 2 * fit.standard_error(volts)
figure, (top, bottom) = plt.subplots(2, figsize=(5, 4), sharex=True, layout="constrained")
top.plot(data.points, data.values, "o", volts, fit(volts), "k")
bottom.plot(data.points, data.values - fit(data.points), "o")
bottom.fill_between(volts, -band, band, alpha=0.2, label="two standard errors of the fit")
top.set(ylabel="newtons", title=f"Degree {fit.degree}")
bottom.set(xlabel="volts", ylabel="residual")
bottom.legend()
figure.savefig("calibration.png", dpi=100)
