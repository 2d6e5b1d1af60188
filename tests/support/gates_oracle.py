# SPDX-License-Identifier: GPL-2.0-only
"""Per-gate characterisation done again with NumPy and PyWavelets, to judge the program by."""
import numpy as np
import pywt

from support import read_csv, rows, write_csv

# For each circuit and noise: least squares, l1, and the most that the default may have.
REFERENCE = {
    ("c432", 3): (105, 38, 24), ("c880", 3): (133, 55, 35), ("c1355", 3): (59, 45, 29),
    ("c432", 9): (329, 53, 32), ("c880", 9): (391, 66, 41), ("c1355", 9): (141, 58, 38),
}


class Suite:
    """A folder with gates.csv and paths.csv."""

    def __init__(self, folder):
        self.folder = folder
        gates, paths = read_csv(folder / "gates.csv"), read_csv(folder / "paths.csv")
        self.gates = {gate["gate"]: i for i, gate in enumerate(gates)}
        self.paths = {path["path"]: i for i, path in enumerate(paths)}
        self.places = np.array([[float(gate["x_um"]), float(gate["y_um"])] for gate in gates])
        self.nominal = np.array([float(path["nominal_ps"]) for path in paths])
        self.rates = np.array([[float(gate[f"{edge}_ps_per_um"]) for edge in ("fall", "rise")]
                               for gate in gates])
        self.matrix = np.array([self.row(path["stages"]) for path in paths])

    def row(self, stages):
        """A path's delay for each um of each gate."""
        row = np.zeros(len(self.gates))
        for stage in stages.split():
            gate = self.gates[stage[:-2]]
            row[gate] += self.rates[gate, int(stage[-1] == "r")]
        return row

    def options(self, delays):
        return ("--gates", self.folder / "gates.csv", "--paths", self.folder / "paths.csv",
                "--delays", delays)

    def by_gate(self, table, column="variation_um"):
        """A row for each chip, in the table's order."""
        return _arrange(table, "gate", self.gates, column)

    def excess(self, delays):
        return _arrange(read_csv(delays), "path", self.paths, "delay_ps") - self.nominal

    def characterise(self, delays, *args, **options):
        return rows("vfcal-design", "characterise", *self.options(delays), *args, **options)

    def covariance(self, die=0.2, correlated=0.6, random=0.2, total_um=0.0078, length_um=None):
        """The paper's shares, with a Gaussian correlation that is not the program's default."""
        length_um = length_um or np.ptp(self.places, axis=0).max() / 4
        gaps = np.linalg.norm(self.places[:, None] - self.places, axis=2) / length_um
        return total_um ** 2 * (die + correlated * np.exp(-gaps ** 2 / 2)
                                + random * np.eye(len(gaps)))

    def draw(self, rng, n, **model):
        root = np.linalg.cholesky(self.covariance(**model))
        return rng.standard_normal((n, len(root))) @ root.T

    def measure(self, rng, truth, noise):
        """The excess over nominal, with @noise as a share of each die's rms excess."""
        exact = truth @ self.matrix.T
        rms = np.sqrt(np.mean(exact ** 2, axis=1, keepdims=True))
        return exact + noise * rms * rng.standard_normal(exact.shape)

    def write(self, path, excess, prefix="D"):
        """NaN is a measurement that is missing."""
        return write_csv(path, [
            {"chip": f"{prefix}{chip}", "path": name, "delay_ps": f"{delay:.4f}"}
            for chip, delays in enumerate(excess + self.nominal)
            for name, delay in zip(self.paths, delays) if not np.isnan(delay)])

    def wavelet_matrix(self):
        """From the bior3.5 coefficients of the fine grid to the gates."""
        shape, points = _fine_grid(self.places)
        return synthesis(shape, int(np.log2(min(shape))) - 1)[:, points].T


def _arrange(table, key, index, column):
    chips = {}
    for row in table:
        if row["chip"] not in chips:
            chips[row["chip"]] = np.full(len(index), np.nan)
        chips[row["chip"]][index[row[key]]] = float(row[column])
    return np.array(list(chips.values()))


def synthesis(shape, levels):
    """A row for each coefficient: its wavelet, as PyWavelets draws it."""
    sizes = [np.zeros((shape[0] >> level, shape[1] >> level)) for level in range(levels, 0, -1)]
    slices = pywt.coeffs_to_array([sizes[0]] + [(size,) * 3 for size in sizes])[1]
    return np.array([pywt.waverec2(pywt.array_to_coeffs(unit.reshape(shape), slices, "wavedec2"),
                                   "bior3.5", "periodization").ravel()
                     for unit in np.eye(shape[0] * shape[1])])


def _fine_grid(places):
    """The paper's Procedure 1, on the grid that docs/gates.md gives."""
    width, height = np.ptp(places, axis=0)
    n_rows = n_columns = 4
    while n_rows * n_columns < 2 * len(places):
        if width * n_rows >= height * n_columns:
            n_columns *= 2
        else:
            n_rows *= 2
    row, column = np.divmod(np.arange(n_rows * n_columns), n_columns)
    taken, points = np.zeros(len(row)), []
    for x, y in (places - places.min(axis=0)) / [width, height] * [n_columns - 1, n_rows - 1]:
        points.append(np.argmin(np.hypot(column - x, row - y) + taken))
        taken[points[-1]] = np.inf
    return (n_rows, n_columns), points


def error_pct(estimate, truth, directions=None):
    """The mean over dies of |estimate - truth| / |truth|, within @directions if given."""
    miss = estimate - truth
    if directions is not None:
        miss, truth = miss @ directions.T, truth @ directions.T
    return 100 * np.mean(np.linalg.norm(miss, axis=1) / np.linalg.norm(truth, axis=1))


def coverage(suite, table, truth):
    return np.mean(abs(suite.by_gate(table) - truth) < 1.96 * suite.by_gate(table, "sd_um"))


def random_suite(folder, rng, n_gates=120, n_paths=180):
    """Gates anywhere on a die, and paths that wander from left to right."""
    places = rng.uniform(0, 40, (n_gates, 2))
    write_csv(folder / "gates.csv", [
        {"gate": f"g{i}", "x_um": f"{x:.3f}", "y_um": f"{y:.3f}",
         "rise_ps_per_um": rng.integers(80, 200), "fall_ps_per_um": rng.integers(40, 1100)}
        for i, (x, y) in enumerate(places)])
    order, paths = np.argsort(places[:, 0]), []
    fanout = np.arange(n_gates)[:, None] + rng.integers(1, n_gates // 4, (n_gates, 2))
    for i in range(n_paths):
        at, stages = rng.integers(n_gates // 3), []
        while at < n_gates:
            stages.append(f"g{order[at]}:{'rf'[(i + len(stages)) % 2]}")
            at = rng.choice(fanout[at])
        paths.append({"path": f"p{i}", "nominal_ps": 40 * len(stages), "stages": " ".join(stages)})
    write_csv(folder / "paths.csv", paths)
    return Suite(folder)


def random_logic(path, width=12, depth=8):
    """Layers of scan_oracle's cells. Every gate feeds the next layer, so none is a dead end."""
    rng, lines = np.random.default_rng(1), []
    for layer in range(depth):
        for i in range(width):
            other = (i + rng.integers(1, 5)) % width
            lines += [f"{'output' if layer == depth - 1 else 'wire'} n{layer + 1}_{i};",
                      f"{rng.choice(['NAND', 'NOR'])} g{layer}_{i} (.A(n{layer}_{i}), "
                      f".B(n{layer}_{other}), .Y(n{layer + 1}_{i}));"]
    inputs, outputs = ([f"n{layer}_{i}" for i in range(width)] for layer in (0, depth))
    path.write_text("\n".join([f"module made ({', '.join(inputs + outputs)});",
                               *(f"input {net};" for net in inputs), *lines, "endmodule\n"]))
    return path
