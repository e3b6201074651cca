"""Loads MAT-files in SciPy, and compares each with the JSON export that follows it."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.io import loadmat

for binary, text in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
    loaded, envelope = loadmat(binary, appendmat=False), json.loads(Path(text).read_text(encoding="utf-8"))
    for kind in ("states", "inputs"):
        assert [cell.item() for cell in loaded[kind].flat] == envelope[kind]
    assert [cell.item() for cell in loaded.get("angles", np.array([])).flat] == envelope.get("angles", [])
    assert "".join(loaded.get("until_condition", [])) == envelope.get("until", "")
    c, G = loaded["c"], loaded["G"]
    assert c.dtype == G.dtype == np.float64
    for k, piece in enumerate(envelope["zonotopes"]):
        generators, width = np.atleast_3d(G)[:, :, k], len(piece["generators"][0])
        np.testing.assert_allclose(c[:, k], piece["center"], rtol=1e-15)
        np.testing.assert_allclose(generators[:, :width], piece["generators"], rtol=1e-14)
        assert not generators[:, width:].any()
    print(c.shape, G.shape)
