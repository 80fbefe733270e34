"""Each rule catches the fault that it is for, and none minds instability."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import linalg

import vabench
from vabench.conformance import check
from vabench_plugins.orthogonalizers.delayed import DCGS2
from vabench_plugins.orthogonalizers.gram_schmidt import CGS2


def householder(A):
    return linalg.qr(A, mode="economic")


def plugin(qr=householder, **members):
    members |= {"name": "wrong", "qr": lambda self, matrix, rng: qr(matrix)}
    return dataclass(frozen=True)(type("Wrong", (vabench.Orthogonalizer,), members))


def failures(subject):
    return {result.rule: result.message for result in check(subject) if result.status == "failed"}


def unconjugated(A):
    Q, R = A.copy(), np.zeros((A.shape[1],) * 2, A.dtype)
    for k, v in enumerate(Q.T):
        R[:k, k] = Q[:, :k].T @ v
        v -= Q[:, :k] @ R[:k, k]
        R[k, k] = np.linalg.norm(v)
        v /= R[k, k]
    return Q, R


def polar(A):
    return linalg.polar(A)


def scaled(factor, inverse):
    return lambda A: (householder(A)[0] * factor, householder(A)[1] * inverse)


def randomly_signed(A):
    Q, R = householder(A)
    signs = np.random.default_rng().choice([-1, 1], len(R)).astype(A.dtype)
    return Q * signs, signs[:, None] * R


def singular(A):
    raise np.linalg.LinAlgError("no luck")


@pytest.mark.parametrize(
    ("qr", "rule", "words"),
    [
        (lambda A: householder(A)[0], "factors", "two arrays"),
        (linalg.qr, "factors", "Q of shape (300, 37)"),
        (polar, "factors", "upper triangular"),
        (scaled(1, 1.001), "factors", "misses it by 1.0e-03"),
        (scaled(16, 1 / 16), "factors", "about 1"),
        (scaled(np.nan, 1), "factors", "not finite"),
        (singular, "factors", "no luck"),
        (lambda A: linalg.qr(A, mode="economic", overwrite_a=True), "input", "copy"),
        (unconjugated, "complex", "Conjugate"),
        (lambda A: householder(A.astype(np.result_type(A, float))), "single", "float32"),
        (randomly_signed, "repeats", "same seed"),
    ],
)
def test_a_fault_of_qr_breaks_its_rule_alone(qr, rule, words):
    found = failures(plugin(qr))
    assert list(found) == [rule]
    assert words in found[rule]


def never_yields(self, Q, R, rng):
    list(CGS2().columns(Q, R, rng))


def stops_short(self, Q, R, rng):
    yield next(CGS2().columns(Q, R, rng))


def looks_ahead(self, Q, R, rng):
    Q[:], R[:] = np.linalg.qr(Q)
    yield from [None] * len(R)


def hides_its_delay(self, Q, R, rng):
    return (None for _ in DCGS2().columns(Q, R, rng))


def misstates_its_delay(self, Q, R, rng):
    return (2 * held for held in DCGS2().columns(Q, R, rng))


@pytest.mark.parametrize(
    "columns", [never_yields, stops_short, looks_ahead, hides_its_delay, misstates_its_delay]
)
def test_a_fault_of_columns_is_caught(columns):
    assert list(failures(plugin(columns=columns))) == ["columns"]


def test_being_unstable_is_no_offence():
    def only_scales(A):
        lengths = np.linalg.norm(A, axis=0).astype(A.dtype)
        return A / lengths, np.diag(lengths)

    assert [result.status for result in check(plugin(only_scales))] == [*["passed"] * 5, "skipped"]
