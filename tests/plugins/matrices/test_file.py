import gzip
from pathlib import Path

import numpy as np
import pytest
from fixtures.factoring import family
from scipy import io, sparse

import vabench

REAL = np.array([[1.5, 0], [0, -2], [3, 4e-9]])


def gzipped(path, A):
    with gzip.open(path, "wb") as file:
        io.mmwrite(file, A)


WRITERS = {
    "a.npy": np.save,
    "a.npz": np.savez_compressed,
    "sparse.npz": lambda path, A: sparse.save_npz(path, sparse.csr_array(A)),
    "a.mtx": io.mmwrite,
    "sparse.mtx": lambda path, A: io.mmwrite(path, sparse.coo_array(A)),
    "a.mtx.gz": gzipped,
    "A.MTX.GZ": gzipped,
    "old.mat": lambda path, A: io.savemat(path, {"X": A}, format="4"),
    "packed.mat": lambda path, A: io.savemat(path, {"X": A}, do_compression=True),
    "a.mat": lambda path, A: io.savemat(path, {"X": A}),
    "sparse.mat": lambda path, A: io.savemat(path, {"X": sparse.csc_array(A)}),
    "struct.mat": lambda path, A: io.savemat(
        path, {"Problem": {"id": 1, "A": sparse.csc_array(A)}}
    ),
}


def refusal(text):
    with pytest.raises(vabench.InputError) as raised:
        vabench.create("matrix", text)
    return str(raised.value)


@pytest.mark.parametrize("path", WRITERS)
@pytest.mark.parametrize("A", [REAL, REAL * (1 + 2j), REAL.astype(int)])
def test_a_matrix_comes_back_as_it_was_saved(path, A):
    WRITERS[path](path, A)
    np.testing.assert_array_equal(family(f"file('{path}')", 1), A)
    assert vabench.create("matrix", f"file({path})").size(1) == (3, 2)


@pytest.mark.parametrize("path", WRITERS)
def test_a_bad_matrix_is_refused_in_every_format(path):
    WRITERS[path](path, REAL.T)
    assert "2 × 3, and more columns than rows" in refusal(f"file({path})")
    WRITERS[path](path, np.where(REAL == 3, np.nan, REAL))
    assert "row 3, column 1 is nan" in refusal(f"file({path})")
    whole = Path(path).read_bytes()
    for content in b"", b"1,2\n3,4\n" * 40, whole[: len(whole) // 2]:
        Path(path).write_bytes(content)
        assert path in refusal(f"file({path})")


@pytest.mark.parametrize(
    ("field", "entry"), [("real", "1,5"), ("real", "4F-03"), ("real", "1 2"), ("integer", "1.5")]
)
def test_a_number_is_never_read_in_part(field, entry):
    Path("a.mtx").write_text(f"%%MatrixMarket matrix array {field} general\n2 1\n7\n{entry}\n")
    assert f"Line 4 is '{entry}'" in refusal("file(a.mtx)")


def test_a_symmetric_file_is_filled_in():
    Path("a.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n")
    np.testing.assert_array_equal(family("file(a.mtx)", 1), [[0, 5], [5, 0]])


@pytest.mark.parametrize("path", ["a.npz", "a.mat"])
def test_one_of_several_arrays_is_chosen_by_name(path):
    np.savez("a.npz", first=REAL, second=2 * REAL)
    io.savemat("a.mat", {"first": REAL, "second": 2 * REAL})
    assert "2 arrays: first, second. Choose one" in refusal(f"file({path})")
    assert "Did you mean 'second'?" in refusal(f"file({path}, array=secnd)")
    np.testing.assert_array_equal(family(f"file({path}, array=second)", 1), 2 * REAL)


def test_a_field_of_a_struct_is_chosen_by_name():
    inner = {"B": 2 * REAL, "note": "text", "empty": np.zeros((0, 0))}
    io.savemat("a.mat", {"Problem": {"aux": inner, "A": REAL}, "X": REAL}, do_compression=True)
    for name, wanted in ("Problem", REAL), ("Problem.A", REAL), ("Problem.aux.B", 2 * REAL):
        np.testing.assert_array_equal(family(f"file(a.mat, array={name})", 1), wanted)
    causes = {
        "Problem.aux": "array=Problem.aux.B",
        "Problem.B": "It holds Problem.aux, Problem.A",
        "Problem.aux.note": "type text",
        "Problem.aux.empty": "0 × 0",
        "X.A": "X is no struct",
    }
    for name, cause in causes.items():
        assert cause in refusal(f"file(a.mat, array={name})")


@pytest.mark.parametrize("path", WRITERS)
def test_a_wide_matrix_can_be_transposed(path):
    WRITERS[path](path, REAL.T * 1j)
    assert "add the option transpose=True" in refusal(f"file({path})")
    np.testing.assert_array_equal(family(f"file({path}, transpose=True)", 1), REAL * 1j)
    assert vabench.create("matrix", f"file({path}, transpose=True)").size(1) == (3, 2)
    WRITERS[path](path, REAL)
    assert "Leave out transpose=True" in refusal(f"file({path}, transpose=True)")


def test_a_size_past_the_limit_is_refused_from_the_header():
    with open("a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**8, 100)}
        np.lib.format.write_array_header_1_0(file, header)
    Path("a.mtx").write_text("%%MatrixMarket matrix array real general\n100000000 100\n")
    for path in "sparse.npz", "sparse.mat":
        WRITERS[path](path, sparse.eye_array(10**6, 1000))
    for path in "a.npy", "a.mtx", "sparse.npz", "sparse.mat":
        assert "past the limit" in refusal(f"file({path})")


def test_other_files_get_their_cause():
    np.save("objects.npy", REAL.astype(object))
    np.save("vector.npy", REAL[0])
    io.savemat("text.mat", {"X": np.array([["a"], ["b"]], object)})
    Path("new.mat").write_bytes(b"MATLAB 7.3 MAT-file, Platform: GLNXA64")
    causes = {
        "objects.npy": "never unpickled",
        "vector.npy": "has shape (2,)",
        "text.mat": "entries of type object",
        "new.mat": "save -v7",
        "absent.npy": "No such file",
        "a.png": "must end in one of .npy",
    }
    for path, cause in causes.items():
        assert cause in refusal(f"file({path})")
