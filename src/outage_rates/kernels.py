"""The paper's two kernels: dense as printed, and as sparse factors of the same matrices."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse import csgraph, linalg

from outage_rates import network
from outage_rates.errors import InputError

DECAY = 2.0
"""The paper's decay of the network kernel, per mile."""

OWN_SHARE = 1 - 1 / math.e
"""The part of the district kernel's variance that a line shares with no other."""

_NEGLIGIBLE = 1e-6
_ROUNDING = 1e-4  # Dropping negligible entries can move an eigenvalue about this far below zero.
_MOST_DISTRICTS_EXPANDED = 5
_MOST_LINES_DENSE = 5000
_LARGEST_DIAGONALISED = 500  # Eigenvectors sample far better than a triangle, but are dense.


def district_kernel(lines: pd.DataFrame) -> pd.DataFrame:
    """Sigma_1 as printed: exp(-(districts crossed by just one of two lines) - [i != j])."""
    kernel = _set_kernel(list(lines["districts"])) / math.e
    np.fill_diagonal(kernel, 1.0)
    return pd.DataFrame(kernel, index=lines.index, columns=lines.index)


def network_kernel(lines: pd.DataFrame, decay: float = DECAY) -> pd.DataFrame:
    """Sigma_2 as printed: exp(-decay * miles). See `network_factor` for when it is indefinite."""
    _check_decay(decay)
    kernel = np.exp(-decay * network.distances(lines))
    shift = _shift_needed(np.linalg.eigvalsh(kernel)[0], decay)
    return (kernel + shift * np.eye(len(lines))) / (1 + shift)


def common_basis(
    lines: pd.DataFrame, decay: float = DECAY, *, districts: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """B and the eigenvalues for which Sigma_1 = B B' and Sigma_2 = B diag(eigenvalues) B'.

    Without `districts`, Sigma_1 is only the part that a line shares with no other.
    """
    if len(lines) > _MOST_LINES_DENSE:
        raise InputError(
            f"The readable form of the paper's model is dense, and takes at most "
            f"{_MOST_LINES_DENSE:,} lines. Keep some with select_lines, or use the extended model."
        )
    district = district_kernel(lines).to_numpy() if districts else OWN_SHARE * np.eye(len(lines))
    eigenvalues, vectors = eigh(network_kernel(lines, decay).to_numpy(), district)
    return district @ vectors, eigenvalues


def district_factor(lines: pd.DataFrame) -> sparse.csr_array:
    """Phi, such that Sigma_1 = Phi Phi' + (1 - 1/e) I.

    There is a column for each subset of a line's districts. A line that crosses many districts
    would bring too many subsets, so it uses the other lines' columns, and what these leave of the
    covariance among such lines is factored directly.
    """
    sets = sorted(set(lines["districts"]))
    narrow = [crossed for crossed in sets if len(crossed) <= _MOST_DISTRICTS_EXPANDED]
    wide = [crossed for crossed in sets if len(crossed) > _MOST_DISTRICTS_EXPANDED]
    subsets = sorted({()}.union(*map(_subsets, narrow)))
    column = {subset: j for j, subset in enumerate(subsets)}
    phi = sparse.lil_array((len(sets), len(subsets)))
    for i, crossed in enumerate(narrow + wide):
        within = _subsets(crossed) if i < len(narrow) else filter(set(crossed).issuperset, subsets)
        for subset in within:
            phi[i, column[subset]] = np.exp(-0.5 - len(crossed)) * np.expm1(2) ** (len(subset) / 2)
    phi = phi.tocsr()
    if wide:
        covered = phi[len(narrow) :]
        values, vectors = np.linalg.eigh(
            _set_kernel(wide) / math.e - (covered @ covered.T).toarray()
        )
        rest = sparse.csr_array((vectors * np.sqrt(values.clip(0))) @ vectors.T)
        above = sparse.csr_array((len(narrow), len(wide)))
        phi = sparse.hstack([phi, sparse.vstack([above, rest])], format="csr")
    row = {crossed: i for i, crossed in enumerate(narrow + wide)}
    return phi[[row[crossed] for crossed in lines["districts"]]]


@dataclass(frozen=True, eq=False)
class NetworkFactor:
    """Columns V with V diag(identity) V' = I and V diag(network) V' = Sigma_2.

    One standard normal per column then gives any mixture of the two matrices. Where a block of
    Sigma_2 is diagonalised, V holds its eigenvectors and `network` its eigenvalues.
    """

    columns: sparse.csr_array
    identity: np.ndarray
    network: np.ndarray
    notes: tuple[str, ...]


def network_factor(lines: pd.DataFrame, decay: float = DECAY) -> NetworkFactor:
    """Factor Sigma_2 block by block, after dropping its entries under 1e-6.

    On a meshed network exp(-decay * miles) need not be a covariance. With a decay slower than
    the paper's that is an error. With the paper's own it takes a cluster of very short lines;
    their correlations are then scaled down just enough, and a note says so.
    """
    _check_decay(decay)
    near = network.near_pairs(lines, -np.log(_NEGLIGIBLE) / decay)
    kernel = sparse.csr_array((np.exp(-decay * near.data), near.coords), shape=near.shape)
    _, block = csgraph.connected_components(kernel)
    order = np.argsort(block, kind="stable")
    kernel = kernel[order][:, order]
    sizes = np.bincount(block)
    parts, notes = [], []
    for start, size in zip(np.cumsum(sizes) - sizes, sizes, strict=True):
        if size == 1:
            parts.append((np.ones((1, 1)), np.ones(1), np.ones(1)))
            continue
        factor = _diagonalise if size <= _LARGEST_DIAGONALISED else _triangulate
        shift, part = factor(kernel[start : start + size, start : start + size], decay)
        parts.append(part)
        if shift > 2 * _ROUNDING:
            notes.append(
                f"Among {size} short lines around {lines.index[order[start]]} the network kernel "
                f"is not a covariance. Their correlations were scaled by {1 / (1 + shift):.3f}."
            )
    blocks, identity, weights = zip(*parts, strict=True)
    columns = sparse.csr_array(sparse.block_diag([sparse.coo_array(part) for part in blocks]))
    return NetworkFactor(
        columns[np.argsort(order)], np.concatenate(identity), np.concatenate(weights), tuple(notes)
    )


def _diagonalise(block: sparse.csr_array, decay: float) -> tuple[float, tuple]:
    values, vectors = np.linalg.eigh(block.toarray())
    shift = _shift_needed(values[0], decay)
    return shift, (vectors, np.ones(len(values)), (values + shift) / (1 + shift))


def _triangulate(block: sparse.csr_array, decay: float) -> tuple[float, tuple]:
    """A large block's eigenvectors are dense, so take V = [I, a sparse Cholesky factor]."""
    size = block.shape[0]
    eye = sparse.eye_array(size)
    start = np.random.default_rng(0).normal(size=size)
    smallest = linalg.eigsh(block + eye, k=1, which="SA", v0=start, tol=_ROUNDING / 10)[0][0] - 1
    shift = _shift_needed(smallest, decay)
    lu = linalg.splu(
        ((block + shift * eye) / (1 + shift)).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    root = sparse.csr_array(lu.L @ sparse.diags_array(np.sqrt(lu.U.diagonal())))[lu.perm_r]
    root.data[np.abs(root.data) < _NEGLIGIBLE / 10] = 0
    root.eliminate_zeros()
    first_half = np.repeat([1.0, 0.0], size)
    return shift, (sparse.hstack([eye, root]), first_half, 1 - first_half)


def _shift_needed(smallest_eigenvalue: float, decay: float) -> float:
    """What must be added to the diagonal to make the kernel positive definite."""
    if smallest_eigenvalue < -_ROUNDING and decay < DECAY:
        raise InputError(
            f"With a decay of {decay:g} per mile the network kernel is not a covariance on this "
            f"network (smallest eigenvalue {smallest_eigenvalue:.2g}). Raise the decay towards "
            f"{DECAY:g}, or use the extended model, whose kernel is valid on any network."
        )
    return max(0.0, _ROUNDING - float(smallest_eigenvalue))


def _check_decay(decay: float) -> None:
    if not 0 < decay < np.inf:
        raise InputError(f"The decay must be a number above zero, per mile, not {decay}.")


def _subsets(crossed: tuple[str, ...]) -> list[tuple[str, ...]]:
    ordered = sorted(crossed)
    return [subset for size in range(len(ordered) + 1) for subset in combinations(ordered, size)]


def _set_kernel(sets: list[tuple[str, ...]]) -> np.ndarray:
    names = sorted(set().union(*sets))
    member = np.array([[name in crossed for name in names] for crossed in sets], dtype=float)
    sizes = member.sum(axis=1)
    return np.exp(2 * member @ member.T - sizes[:, None] - sizes)
