"""The parsers, on files as people write them and on damaged ones."""

import gzip
import warnings
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from vabench import InputError
from vabench.toolkit import VabenchWarning
from vabench_plugins.matrices.formats import (
    harwell_boeing,
    matlab,
    matrix_market,
    plain,
    read_matrix,
)
from vabench_plugins.matrices.formats.request import MatrixRequest

TALL = np.array([[1.5, 0], [0, 2], [0.5, 0]])
BANNER = "%%MatrixMarket matrix "


def within_reason(rows, columns):
    if not (0 < rows < 10**4 and 0 < columns < 10**4):
        raise InputError("past the limit")


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def read(path, content=None, name=None):
    if content is not None:
        Path(path).write_bytes(content.encode() if isinstance(content, str) else content)
    return dense(read_matrix(Path(path), name, within_reason))


def boeing(kind, size, formats, *body, right_sides=""):
    return "\n".join(["title", f"9 1 1 1 {right_sides}", f"{kind} {size} 0", formats, *body, ""])


FORTRAN = (
    "\ufeff%%matrixmarket matrix coordinate real general\r\n3 2 3\r\n% late\r\n"
    "1 1 +1.5\r\n2 2 2.0D+00\r\n3 1 5.0d-01\r\n"
)
RRA = boeing("RRA", "3 2 3", "(3I1) (2I1) (1P,2D8.2)", "134", "13", "2", "1.50D+005.00D-01")
RRA += "2.00D 00\n"
SPELLINGS = [
    ("a.mtx", BANNER + "coordinate real general\n3 2 3\n1 1 1.5\n2 2 2.0\n3 1 0.5 "),
    ("a.mtx", BANNER + "coordinate real general\n3 2 4\n1 1 1\n2 2 2\n3 1 .5\n1 1 .5"),
    ("a.mtx", FORTRAN),
    ("a.mtx", FORTRAN.encode("utf-16-le")),
    ("a.mtx", gzip.compress(FORTRAN.encode())),
    ("a.txt", FORTRAN),
    ("a.rra", RRA),
    (
        "a.hb",
        boeing("RUA", "3 2 3", "(3I2)(3I2)(3E9.1)", "1 3 4", "1 3 2") + "1.5E+00 .5E+00 2.E+00",
    ),
    ("a.RB.gz", gzip.compress(RRA.replace("\n", "\r\n").encode())),
    ("a.csv", "1.5,0\n0,2\n0.5,0\n"),
    ("a.csv", "1,5;0\r\n0;2\r\n0,5;0"),
    ("a.txt", "# made today\n 1.5D0  0\n\n 0  2\n 5.0D-1  0\n"),
]


@pytest.mark.parametrize(("path", "content"), SPELLINGS, ids=range(len(SPELLINGS)))
def test_one_matrix_in_many_spellings(path, content):
    np.testing.assert_array_equal(read(path, content), TALL)


SYMMETRIC = BANNER + "coordinate real symmetric\n"
FAULTS = [
    ("a.mtx", BANNER + "array real symmetric\n3 3\n4\n1\n2\n5\n", "cut short: .* 6 entries"),
    ("a.mtx", SYMMETRIC + "4 3 1\n1 1 4\n", "is square, but its size is 4 × 3"),
    ("a.mtx", SYMMETRIC + "2 2 2\n2 1 1\n1 2 3\n", "3.0 in row 1, column 2, and 1.0 across"),
    ("a.mtx", SYMMETRIC + "2 2 1\n2 1 1\n1 1 3\n", "Line 4 .* only 1 entries"),
    ("a.mtx", SYMMETRIC + "2 2 1\n0 1 1\n", "row 0, column 1, outside"),
    ("a.mtx", SYMMETRIC + "2 2 1\n1.5 1 1\n", "Line 3"),
    ("a.mtx", SYMMETRIC + "2 2\n1 1 1\n", "rows, columns, entries"),
    ("a.mtx", SYMMETRIC + "2 2 2\n1 1 1e308\n1 1 1e308\n", "row 1, column 1 is inf"),
    ("a.mtx", BANNER + "coordinate real skew-symmetric\n2 2 1\n2 2 1\n", "on its diagonal"),
    ("a.mtx", BANNER + "array complex hermitian\n1 1\n1 1\n", "on its diagonal"),
    ("a.rb", RRA.replace("RRA", "RSA"), "is square"),
    ("a.rb", RRA.replace("RRA", "RUE"), "finite elements"),
    ("a.rb", RRA.replace("134", "154"), "pointers"),
    ("a.rb", RRA.replace("2.00D 00", "     200"), "Line 9"),  # Fortran reads 0.2, and C 200.
    ("a.rb", RRA.replace("2.00D 00", "    2.00"), "Line 9"),
    ("a.rb.gz", gzip.compress(RRA.encode())[:-8] + bytes(8), "CRC"),
    ("a.csv", "1,2,3\n4,5\n6,7,8\n", "Line 2 has no number for column 3"),
    ("a.csv", "1,2\n3,4\nTotal,6\n", "Line 3 .* no row of the matrix"),
    ("a.csv", "1,2\n#N/A,4\n5,6\n7,8\n", "Line 2 "),
    ("a.csv", "#DIV/0!,2\n3,4\n5,6\n7,8\n", "Line 1 "),
    ("a.csv", "about 1,2.5\n3,4\n5,6\n", "Line 1 .* no row of the matrix"),
    ("a.csv", "1,2\n(3),4\n5,6\n", "line 2: .*not a number"),
    ("a.csv", "a;b\n1.170;2\n3;4\n", "'1.170' could .* Save bare numbers"),
    ("a.mat", b"MATLAB 7.0".ljust(124) + b"\0\2IM", "save -v7 matrix.mat"),
]


@pytest.mark.parametrize(("path", "content", "cause"), FAULTS, ids=range(len(FAULTS)))
def test_a_file_that_contradicts_itself_is_refused(path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(path, content)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_each_symmetry_from_either_triangle_or_both(symmetry):
    B = np.random.default_rng(0).integers(-2, 3, (6, 6, 2)) @ [1, 1j]
    A = B + {"general": 0, "symmetric": B.T, "skew-symmetric": -B.T}.get(symmetry, B.T.conj())
    io.mmwrite("dense.mtx", A, symmetry=symmetry)
    np.testing.assert_array_equal(read("dense.mtx"), A)
    for part in [A] if symmetry == "general" else [A, np.tril(A), np.triu(A)]:
        io.mmwrite("a.mtx", sparse.coo_array(part), symmetry="general")
        listed = Path("a.mtx").read_text().replace("general", symmetry)
        np.testing.assert_array_equal(read("a.mtx", listed), A)
        C = sparse.csc_array(part)
        kind = "C" + {"general": "U", "skew-symmetric": "Z"}.get(symmetry, symmetry[0]) + "A"
        body = ["".join(f"{k + 1:2}" for k in each) for each in (C.indptr, C.indices)]
        body += [f"{z.real:4.1f}{z.imag:4.1f}" for z in C.data]
        text = boeing(kind, f"6 6 {C.nnz}", "(7I2)(40I2)(2F4.1)", "F 1", *body, right_sides=1)
        np.testing.assert_array_equal(read("a.hb", text), A)


def test_patterns_and_fortrans_longest_exponent():
    pattern = boeing("psa", "2 2 1", "(3I2) (3I2)", " 1 2 2", " 2")
    for path, text in (
        ("a.rb", pattern),
        ("a.mm", BANNER + "coordinate pattern symmetric\n2 2 1\n2 1"),
    ):
        np.testing.assert_array_equal(read(path, text), [[0, 1], [1, 0]])
    assert read("a.mtx", BANNER + "array real general\n1 1\n1.5-100") == 1.5e-100


def test_text_past_its_limit_is_refused(monkeypatch):
    monkeypatch.setattr(plain, "_MOST_CHARACTERS", 7)
    with pytest.raises(InputError, match=r"Save it as \.npy"):
        read("a.csv", "1,2\n3,4\n")


def test_a_large_sparse_matrix_stays_sparse():
    A = sparse.random_array((10**5, 10**5), density=4e-6, rng=0, format="csc")
    io.mmwrite("a.mtx", A)
    io.hb_write("a.rua", A)
    io.savemat("a.mat", {"Problem": {"A": A}})
    sparse.save_npz("a.npz", A)
    for path in "a.mtx", "a.rua", "a.mat", "a.npz":
        assert (read_matrix(Path(path), None, lambda *_: None) != A).nnz == 0


def test_the_matrices_of_the_suitesparse_collection(reference_data):
    west = read(reference_data / "west0479.rb")
    np.testing.assert_array_equal(west, read(reference_data / "west0479.mtx"))
    np.testing.assert_array_equal(west, io.mmread(reference_data / "west0479.mtx").toarray())
    assert np.linalg.cond(west) == pytest.approx(3.252e11, rel=1e-3)
    assert np.linalg.cond(read(reference_data / "fs_183_6.rua")) == pytest.approx(1.737e11, 1e-3)


def test_the_files_that_matlab_wrote_for_scipy():
    folder = Path(io.matlab.__file__).with_name("tests") / "data"
    kinds = "matrix", "complex", "sparse", "multi", "bool"
    paths = [path for kind in kinds for path in folder.glob(f"test{kind}*.mat")]
    if not paths:
        pytest.skip("this SciPy comes without its test files")
    for path in *paths, folder / "logical_sparse.mat", folder / "big_endian.mat":
        for name, _, kind in io.whosmat(path):
            if kind != "cell":
                wanted = dense(io.loadmat(path, spmatrix=False)[name])
                np.testing.assert_array_equal(read(path, name=name), wanted)


def test_text_as_programs_write_it():
    for A in TALL, TALL[:, :1], TALL * (1 - 2j):
        for path, delimiter in ("a.csv", ","), ("a.txt.gz", " "), ("a.tsv", "\t"):
            np.savetxt(path, A, delimiter=delimiter, header="made today")
            with warnings.catch_warnings(action="error"):
                np.testing.assert_array_equal(read(path), A)
    np.testing.assert_array_equal(read("a.csv", "1+2i,3\n0-1i,4\n"), [[1 + 2j, 3], [-1j, 4]])
    pd.DataFrame(TALL).to_csv("a.csv")
    with pytest.warns(VabenchWarning, match="first column for the names of the rows"):
        np.testing.assert_array_equal(read("a.csv"), TALL)


@pytest.mark.parametrize(("index", "header"), [(True, False), (False, True)])
def test_numbers_that_may_be_labels_are_kept_with_a_warning(index, header):
    pd.DataFrame(TALL).to_csv("a.csv", index=index, header=header)
    with pytest.warns(VabenchWarning, match="If it only names"):
        assert read("a.csv").shape == (3 + header, 2 + index)


def test_an_archive_whose_indices_are_unsound_cannot_crash():
    parts = {"format": "csr", "shape": (2, 2), "data": [1.0], "indices": [0]}
    for fault in {"indptr": [0, 10**9, 0]}, {"indptr": [0, 1, 1], "indices": [10**9]}:
        np.savez("a.npz", **parts | fault)
        with pytest.raises(InputError):
            read("a.npz")
    np.savez("a.npz", format="dia", shape=(2, 2), data=np.ones((2, 2)), offsets=[0, 2**31 - 1])
    np.testing.assert_array_equal(read("a.npz"), np.eye(2))


def saved(write, *arguments, **options):
    write(file := BytesIO(), *arguments, **options)
    return file.getvalue()


STRUCT = {"Problem": {"title": "t", "A": sparse.csc_array(TALL * 1j), "b": TALL}}
SEEDS = [
    (matrix_market, FORTRAN.encode()),
    (matrix_market, (SYMMETRIC + "3 3 3\n1 1 4\n2 1 1\n1 2 1\n").encode()),
    (matrix_market, (BANNER + "array complex hermitian\n2 2\n1 0\n2 3\n4 0\n").encode()),
    (harwell_boeing, RRA.encode()),
    (matlab, saved(io.savemat, {"X": TALL})),
    (matlab, saved(io.savemat, STRUCT)),
    (matlab, saved(io.savemat, STRUCT, do_compression=True)),
    (plain, b"a;b\n1,5;0\n0;2\n0,5;0\n"),
]
PIECES = [bytes([k]) for k in b"0123456789 \n-+.,;eD%(\0\1\5\x0e\x0f\x80\xff"]
PIECES += [b"", b"nan", b"inf", b"9" * 30, b"1e400", "²٣".encode()]


def parse(parser, content):
    """The matrix, or None if it is refused. No other error is caught."""
    file = BytesIO(content)
    file.name = "a"
    try:
        return dense(parser.read(file, MatrixRequest(None, within_reason)))
    except InputError:
        return None


@pytest.mark.filterwarnings("ignore::vabench.toolkit.VabenchWarning")
@pytest.mark.parametrize(("parser", "content"), SEEDS, ids=range(len(SEEDS)))
@pytest.mark.parametrize("trials", [200, pytest.param(3000, marks=pytest.mark.slow)])
def test_damage_gives_a_matrix_or_a_refusal(parser, content, trials):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(trials):
        damaged = bytearray(content)
        for k in rng.integers(124 if parser is matlab else 0, len(content), rng.integers(1, 4)):
            piece = PIECES[rng.integers(len(PIECES))]
            damaged[k : k + 1] = piece[:1] if parser is matlab else piece
        matrix = parse(parser, bytes(damaged))
        refused += matrix is None
        assert matrix is None or (matrix.ndim == 2 and matrix.dtype.kind in "biufc")
    assert refused > trials / 10


@pytest.mark.parametrize(("parser", "content"), SEEDS[1:-1], ids=range(len(SEEDS) - 2))
def test_a_file_that_is_cut_short_is_never_another_matrix(parser, content):
    whole = parse(parser, content)
    assert whole is not None
    for end in range(len(content)):
        matrix = parse(parser, content[:end])
        assert matrix is None or np.array_equal(matrix, whole)
